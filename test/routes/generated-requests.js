import fc from 'fast-check'
import { PASSWORD } from '#support/api.js'

/** Values that no schema could suggest, without which some routes would never succeed. */
const PLAUSIBLE = {
  email: ['member@example.com', 'someone@example.com'],
  password: [PASSWORD],
  handle: ['user1', 'newcomer'],
  url: ['https://example.com/a.png'],
  name: ['rule'],
  match: ['GET /api/site'],
  algorithm: ['token-bucket', 'leaky-bucket'],
  window_seconds: [60],
  cost: [1],
  file: ['picture'],
  media_ids: [[], [1]],
  file_ids: [[]],
  emoji: ['👍', '❤'],
  choices: [[0], [0, 1]],
  media_attributes: [[{ id: 1, description: 'Described' }]],
  premium_limit: [1e9],
  event: ['user.upgraded'],
  starts_at: ['2999-01-01T19:00Z'],
  data: [{ user_id: 1 }],
  acct: ['user1'],
  stream: ['user', 'hashtag'],
  visibility: ['public'],
  member_ids: [[1], [1, 2]],
  client_id: ['client'],
  client_secret: ['secret'],
  redirect_uri: ['app:back'],
  redirect_uris: [['app:back']],
  scope: ['read'],
  scopes: [['read']],
  grant_type: ['client_credentials'],
  ...Object.fromEntries(
    [
      'group_id',
      'conversation_id',
      'poll',
      'scheduled_at',
      'quoted_status_id',
      'tagged',
      'status_ids',
      'code_challenge',
      'code_challenge_method',
    ].map((name) => [name, [undefined]]),
  ),
}

// prettier-ignore
const AWKWARD = [
  '', ' ', '\0', '\ud800', '%', '\\', "'; --", '<b>', '$1', '__proto__', '𝕏'.repeat(300), 'a'.repeat(3000),
  0, -1, 1.5, 2 ** 31, 2 ** 53, 1e308, true, null, [], {}, ['a'], { toString: 1 },
]
const awkward = fc.oneof(fc.constantFrom(...AWKWARD), fc.jsonValue({ maxDepth: 1 }))

function fitting(schema, name) {
  const { type, minimum: min = 0, maximum: max = Number.MAX_SAFE_INTEGER, maxLength = 20 } = schema
  if (name === 'event' && schema.properties)
    return fc.constant({ title: 'Quiz', starts_at: PLAUSIBLE.starts_at[0] })
  if (PLAUSIBLE[name] && !(name === 'visibility' && schema.enum))
    return fc.constantFrom(...PLAUSIBLE[name])
  if (schema.enum) return fc.constantFrom(...schema.enum)
  if (schema.pattern) return fc.stringMatching(new RegExp(schema.pattern))
  if (type === 'array') return fc.array(fitting(schema.items), { maxLength: 2 })
  if (schema.properties) return fields(schema.properties, schema.required ?? [], false)
  if (type === 'boolean') return fc.boolean()
  if (type === 'string') return fc.string({ unit: 'binary', minLength: 1, maxLength })
  const small = fc.integer({ min: Math.ceil(min), max: Math.ceil(min) + 1 })
  return fc.oneof({ arbitrary: small, weight: 4 }, fc.constant(max))
}

/** Fields that fit their schemas or, if `spoilt`, of which about one does not. */
function fields(schemas, required, spoilt) {
  const names = Object.keys(schemas)
  const entries = names.map((name) => {
    const value = fitting(schemas[name], name)
    return [name, required.includes(name) ? value : fc.oneof(value, fc.constant(undefined))]
  })
  const valid = fc.record(Object.fromEntries(entries))
  if (!spoilt || names.length === 0) return valid
  const fault = fc.tuple(fc.constantFrom(...names), awkward)
  return fc.tuple(valid, fault).map(([values, [name, value]]) => ({ ...values, [name]: value }))
}

function encode(value) {
  const text = typeof value === 'string' ? value.toWellFormed() : JSON.stringify(value)
  return encodeURIComponent(text)
}

/** Requests for one operation of an OpenAPI document, as `{ route, headers, body }`. */
export function requestsFor(route, { parameters = [], requestBody }, spoilt) {
  const [[type, { schema: body } = {}] = []] = Object.entries(requestBody?.content ?? {})
  const named = Object.fromEntries(parameters.map(({ name, schema }) => [name, schema]))
  const required = parameters.filter((it) => it.required).map((it) => it.name)
  const all = fields(
    { ...named, ...body?.properties },
    [...required, ...(body?.required ?? [])],
    spoilt,
  )

  return all.map((values) => {
    const given = (place) =>
      parameters
        .filter((it) => it.in === place && values[it.name] !== undefined)
        .flatMap(({ name }) =>
          (named[name].type === 'array' ? [values[name]].flat() : [values[name]]).map((it) => [
            name,
            encode(it),
          ]),
        )
    // The router takes an empty, dotted or overlong segment for another path, before any guard.
    const segment = (_, name) => encode(values[name]).replace(/^(\.*|.{100,})$/, '-')
    const query = given('query').map((pair) => pair.join('='))
    const inBody = Object.keys(body?.properties ?? {}).map((name) => [name, values[name]])
    return {
      route: `${route.replace(/\{(\w+)\}/g, segment)}?${query.join('&')}`,
      headers: Object.fromEntries(given('header')),
      isForm: type === 'multipart/form-data' && 'file' in body.properties,
      body: body && Object.fromEntries(inBody),
    }
  })
}
