import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv'
import buildSerializer from 'fast-json-stringify'
import fastifyPlugin from 'fastify-plugin'
import { isStorable } from '../model/decode-text.js'
import { badRequest, HttpError } from './http-error.js'

interface ObjectSchema {
  properties?: Record<string, { type?: string }>
}

const ajv = new Ajv({ strict: false, verbose: true, validateSchema: false, meta: false })

/** Set in place of a query value that is not percent-encoded UTF-8, or cannot be stored. */
const UNREADABLE = Symbol('unreadable')

/** An empty value is no value, and the last of a repeated name counts. */
export function parseQuery(text: string): Record<string, unknown> {
  const query = Object.create(null) as Record<string, unknown>
  if (text === '') return query
  for (const pair of text.split('&')) {
    const split = pair.indexOf('=')
    if (split > 0 && split < pair.length - 1)
      query[pair.slice(0, split)] = decode(pair.slice(split + 1))
  }
  return query
}

function decode(value: string): string | typeof UNREADABLE {
  if (/^[\w.~-]*$/.test(value)) return value
  try {
    // A `%` that starts no escape stands for itself.
    const escaped = value.replaceAll('+', ' ').replace(/%(?![0-9a-f]{2})/gi, '%25')
    const text = decodeURIComponent(escaped)
    return isStorable(text) ? text : UNREADABLE
  } catch {
    return UNREADABLE
  }
}

function explain({
  keyword,
  instancePath,
  params,
  message,
  data,
  parentSchema,
}: ErrorObject): string {
  const field = instancePath.slice(1).replaceAll('/', '.')
  if (field === '' && keyword === 'type') return 'The request body must be a JSON object'
  if (data === UNREADABLE) return `${field} must be percent-encoded UTF-8, without a NUL character`
  switch (keyword) {
    case 'required':
      return `${params.missingProperty} is required`
    case 'additionalProperties':
      return `${JSON.stringify(String(params.additionalProperty).slice(0, 40))} is not a known field`
    case 'enum':
      return `${field} must be one of ${(params.allowedValues as string[]).join(', ')}`
    case 'pattern':
      return `${field} must be ${parentSchema?.description}`
    case 'maxLength':
      return `${field} must be at most ${params.limit} characters`
    default:
      return `${field} ${message}`
  }
}

/** Checks values against `schema`, giving a sentence about the first thing wrong, if anything is. */
export function checker(schema: object): (value: unknown) => string | undefined {
  let validate: ValidateFunction | undefined
  return (value) => {
    validate ??= ajv.compile(schema)
    return validate(value) ? undefined : explain(validate.errors?.[0] as ErrorObject)
  }
}

const noSuchThing = new HttpError(404, 'not_found', 'Nothing has that id or name')

/** Schemas are compiled on first use, which halves the time to start. */
export default fastifyPlugin(
  async (app) => {
    app.setValidatorCompiler<ObjectSchema>(({ schema, httpPart, method }) => {
      const check = checker(schema)
      // Only text from the URL is converted, and only from plain digits: `{"body": 5}` is an error.
      const integers = Object.entries(httpPart === 'body' ? {} : (schema.properties ?? {}))
        .filter(([, property]) => property.type === 'integer')
        .map(([name]) => name)

      return (input: Record<string, unknown>) => {
        for (const name of integers) {
          const text = input[name]
          if (typeof text === 'string' && /^-?\d+$/.test(text)) input[name] = Number(text)
        }
        const problem = check(input)
        if (problem === undefined) return true
        const namesNewThing = method === 'PUT' && integers.length === 0
        return {
          error: httpPart === 'params' && !namesNewThing ? noSuchThing : badRequest(problem),
        }
      }
    })

    app.setSerializerCompiler(({ schema }) => {
      let serialize: ((data: unknown) => string) | undefined
      return (data) => (serialize ??= buildSerializer(schema as buildSerializer.Schema))(data)
    })
  },
  { name: 'schemas' },
)
