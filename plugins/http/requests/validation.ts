import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv'
import buildSerializer from 'fast-json-stringify'
import { HANDLE_PATTERN } from '../../../model/bounds.js'
import { phrase, type Phrase } from '../../../model/words.js'
import { plugin } from '../../runtime/plugin.js'
import { invalid, missing } from '../errors/http-error.js'
import { UNREADABLE } from './query.js'

interface Schema {
  type?: string
  items?: Schema
  properties?: Record<string, Schema>
}

const ajv = new Ajv({
  strict: false,
  verbose: true,
  validateSchema: false,
  validateFormats: false,
  meta: false,
})

function explain(error: ErrorObject): Phrase {
  const { keyword, instancePath, params, message, data, parentSchema } = error
  const field = instancePath.slice(1).replaceAll('/', '.')
  const limit = params.limit as number
  if (field === '' && keyword === 'type') return phrase('The request body must be a JSON object')
  if (data === UNREADABLE)
    return phrase('{field} must be percent-encoded UTF-8, without a NUL character', { field })
  switch (keyword) {
    case 'required':
      return phrase('{field} is required', { field: params.missingProperty as string })
    case 'additionalProperties':
      return phrase('{field} is not a known field', {
        field: JSON.stringify(String(params.additionalProperty).slice(0, 40)),
      })
    case 'enum':
      return phrase('{field} must be one of {choices}', {
        field,
        choices: (params.allowedValues as string[]).join(', '),
      })
    case 'type':
      return phrase('{field} must be {type}', { field, type: String(params.type) })
    case 'pattern':
      // Only a program can get any other pattern wrong.
      return params.pattern === HANDLE_PATTERN
        ? phrase('{field} must be 1 to 30 letters, digits or underscores', { field })
        : phrase('{field} must be {type}', { field, type: parentSchema?.description as string })
    case 'minLength':
      return phrase(
        '{field} must NOT have fewer than {limit, plural, one {{limit} characters} other {{limit} characters}}',
        { field, limit },
      )
    case 'maxLength':
      return phrase(
        '{field} must be at most {limit, plural, one {{limit} characters} other {{limit} characters}}',
        { field, limit },
      )
    case 'minItems':
      return phrase(
        '{field} must NOT have fewer than {limit, plural, one {{limit} items} other {{limit} items}}',
        { field, limit },
      )
    case 'maxItems':
      return phrase(
        '{field} must NOT have more than {limit, plural, one {{limit} items} other {{limit} items}}',
        { field, limit },
      )
    case 'minimum':
      return phrase('{field} must be at least {limit}', { field, limit })
    case 'maximum':
      return phrase('{field} must be at most {limit}', { field, limit })
    default:
      return { text: `${field} ${message}` }
  }
}

/** Checks values against `schema`, giving a sentence about the first thing wrong, if anything is. */
export function checker(schema: object): (value: unknown) => Phrase | undefined {
  let validate: ValidateFunction | undefined
  return (value) => {
    validate ??= ajv.compile(schema)
    return validate(value) ? undefined : explain(validate.errors?.[0] as ErrorObject)
  }
}

const TRUTHS = new Map<unknown, boolean>(
  Object.entries({ true: true, 1: true, false: false, 0: false }),
)

/** A field that is a list takes every value of a repeated name, and any other field the last. */
function fromText(given: unknown, { type, items = {} }: Schema): unknown {
  if (type === 'array') return [given].flat().map((item) => fromText(item, items))
  const text: unknown = Array.isArray(given) ? given.at(-1) : given
  if (type === 'boolean') return TRUTHS.get(text) ?? text
  const isNumber = type === 'integer' && typeof text === 'string' && /^-?\d+$/.test(text)
  return isNumber ? Number(text) : text
}

const noSuchThing = missing('Nothing has that id or name')

/** Schemas are compiled on first use, which halves the time to start. */
export default plugin('validation', ['errors'], async (app) => {
  app.setValidatorCompiler<Schema>(({ schema, httpPart, method }) => {
    const check = checker(schema)
    // Only text from the URL is converted: `{"body": 5}` is an error.
    const fields = Object.entries(httpPart === 'body' ? {} : (schema.properties ?? {}))
    const namesNewThing = method === 'PUT' && !fields.some(([, { type }]) => type === 'integer')

    return (input: Record<string, unknown>) => {
      for (const [name, field] of fields) {
        if (input[name] !== undefined) input[name] = fromText(input[name], field)
      }
      const problem = check(input)
      if (problem === undefined) return true
      return { error: httpPart === 'params' && !namesNewThing ? noSuchThing : invalid(problem) }
    }
  })

  app.setSerializerCompiler(({ schema }) => {
    let serialize: ((data: unknown) => string) | undefined
    return (data) => (serialize ??= buildSerializer(schema as buildSerializer.Schema))(data)
  })
})
