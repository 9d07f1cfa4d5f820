// Mastodon takes parameters as Rails does: from JSON, a form or the query alike, and loosely typed.
import type { FastifyRequest } from 'fastify'
import { Type } from 'typebox'
import { isStorable } from '../../model/normalize.js'
import { phrase, type Words } from '../../model/words.js'
import { HttpError, invalid } from '../http/errors/http-error.js'
import { readJson, readText } from '../http/requests/json-bodies.js'
import { decode } from '../http/requests/query.js'
import { unstorable } from '../operations/input.js'

type Fields = Record<string, unknown>

export interface Schema {
  type?: string
  maximum?: number
  items?: Schema
  properties?: Record<string, Schema>
}

const MAX_DEPTH = 4
const FALSE = new Set(['false', 'f', '0', 'off'])

const isObject = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value)
const newFields = (): Fields => Object.create(null) as Fields
/** A name given twice keeps both values. */
const beside = (earlier: unknown, value: unknown): unknown =>
  earlier === undefined ? value : [earlier, value].flat()

/** `a[b]` is a field of `a`, and `a[]` an item. `a[][b]` begins a new item once the last has a `b`. */
function place(fields: Fields, [name = '', next, ...rest]: string[], value: unknown): void {
  const earlier = fields[name]
  if (next === undefined || (next === '' && rest.length === 0))
    return void (fields[name] = beside(earlier, value))
  const last: unknown = Array.isArray(earlier) ? earlier.at(-1) : earlier
  const path = next === '' ? rest : [next, ...rest]
  const continues = isObject(last) && (next !== '' || last[path[0] ?? ''] === undefined)
  const inner = continues ? last : newFields()
  if (!continues)
    fields[name] = next === '' ? [earlier ?? [], inner].flat() : beside(earlier, inner)
  place(inner, path, value)
}

export function nest(pairs: Iterable<[string, unknown]>): Fields {
  const fields = newFields()
  for (const [name, value] of pairs)
    place(fields, name.replaceAll(']', '').split('[', MAX_DEPTH), value)
  return fields
}

/** More than any form has, and few enough that placing them is quick. */
const MAX_FIELDS = 200

function parseForm(text: string): Fields {
  const pairs = text.split('&').filter(Boolean)
  if (pairs.length > MAX_FIELDS)
    throw invalid(
      phrase('A form can have {max, plural, one {# field} other {# fields}}', { max: MAX_FIELDS }),
    )
  return nest(
    pairs.map((pair) => {
      const [name = '', ...value] = pair.split('=')
      return [String(decode(name)), decode(value.join('='))]
    }),
  )
}

export async function parseBody(request: FastifyRequest, bytes: Buffer): Promise<unknown> {
  const type = request.headers['content-type'] ?? ''
  const text = readText(request, bytes)
  if (/^multipart\//i.test(type)) {
    const form = await new Response(text, { headers: { 'content-type': type } })
      .formData()
      .catch(() => undefined)
    const pairs = [...(form ?? [])]
    if (!form || pairs.length > MAX_FIELDS)
      throw invalid('The form is cut short, malformed or too long')
    return nest(pairs)
  }
  // No form begins with a brace, and some clients send JSON under a form's label.
  return /json/i.test(type) || /^\s*\{/.test(text) ? readJson(text) : parseForm(text.trim())
}

/** Turns a value into the type that `schema` has for it, if it can. What is left wrong is for validation to name. */
export function coerce(given: unknown, schema: Schema): unknown {
  const { type, items = {}, properties = {}, maximum = Infinity } = schema
  if (given === null || given === undefined || (given === '' && type !== 'string')) return undefined
  if (type === 'array') {
    const all = isObject(given) && items.type === 'object' ? Object.values(given) : [given].flat()
    return all.map((item) => coerce(item, items)).filter((item) => item !== undefined)
  }
  // Of two different values neither is picked: one of them may be `visibility=direct`.
  if (Array.isArray(given))
    return given.every((it) => it === given[0] && !Array.isArray(it))
      ? coerce(given[0], schema)
      : given
  if (isObject(given)) {
    const known: Fields = {}
    for (const name in properties) {
      const value = coerce(given[name], properties[name] ?? {})
      if (value !== undefined) known[name] = value
    }
    return known
  }
  if (typeof given !== 'string' && typeof given !== 'number' && typeof given !== 'boolean')
    return given
  const text = String(given)
  if (!isStorable(text)) throw unstorable
  if (type === 'boolean') return !FALSE.has(text.toLowerCase())
  // Apps ask for larger pages than there are, and use very large ids to mean "no bound".
  if (type === 'integer') return /^\d+$/.test(text) ? Math.min(Number(text), maximum) : given
  return type === 'string' ? text.replaceAll('\r\n', '\n') : given
}

/** A write's parameters, from its body and its query together. */
export function mergedBody({ body, originalUrl }: FastifyRequest): unknown {
  if (body !== undefined && body !== null && !isObject(body)) return body
  const merged = parseForm(/\?(.*)/s.exec(originalUrl)?.[1] ?? '')
  for (const [name, value] of Object.entries(body ?? {})) merged[name] = beside(merged[name], value)
  return merged
}

export const Switch = Type.Optional(Type.Boolean())

export const cannot = (reason: Words): HttpError => new HttpError(422, 'unsupported', reason)
