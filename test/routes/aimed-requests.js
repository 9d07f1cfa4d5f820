// Requests made from a route's own schema, with its fields aimed at chosen things.
import { once } from 'node:events'
import { Agent, get } from 'node:http'

/** Fields that only narrow an answer. */
const NARROWING = /^(limit|offset|indent|since|(since|max|min)_id|last_read_id|up_to_id)$/
/** What a post needs, though no schema requires it. */
const TEXT = { body: 'Hello', status: 'Hello' }

function valuesOf(schema, aims) {
  if (schema.enum) return schema.enum
  if (schema.examples) return schema.examples
  if (schema.type === 'array') return valuesOf(schema.items, aims).map((it) => [it])
  if (schema.type === 'boolean') return [true]
  if (schema.type === 'integer') return aims.ids
  if (schema.pattern?.startsWith('^\\d')) return [aims.ids.join(), '0']
  return schema.type === 'string' ? aims.words : []
}

/** Every choice of the required fields, each with every switch in turn. Other optional fields, and any second one of words, vary beside the first choice. */
export function aimedAt({ properties = {}, required = [] }, aims) {
  const choices = (name) => valuesOf(properties[name], aims).map((value) => ({ [name]: value }))
  const optional = Object.keys(properties).filter(
    (it) => !required.includes(it) && !NARROWING.test(it),
  )
  const isSwitch = (name) => properties[name].type === 'boolean' || properties[name].enum
  const cross = (all, next) => all.flatMap((values) => next.map((more) => ({ ...values, ...more })))
  const [, ...wordy] = required.filter((it) => valuesOf(properties[it], aims) === aims.words)
  const bases = required
    .map((name) => (wordy.includes(name) ? choices(name).slice(0, 1) : choices(name)))
    .reduce(cross, [{}])
  const others = [...wordy, ...optional.filter((it) => !isSwitch(it))].flatMap(choices)
  return cross(
    [...bases, ...cross(bases.slice(0, 1), others)],
    [{}, ...optional.filter(isSwitch).flatMap(choices)],
  )
}

function requestsTo({ method, url, schema: { params, querystring, headers, body } }, aims) {
  const inPath = [...url.matchAll(/:(\w+)|\*/g)].map(([star, name]) => name ?? star)
  // A page's route has no schema.
  const guessed = inPath.map((name) => [name, { type: name === 'id' ? 'integer' : 'string' }])
  const parts = [params, querystring, headers, body]
  const properties = Object.assign(
    Object.fromEntries(guessed),
    ...parts.map((it) => it?.properties),
  )
  const required = [...new Set([...inPath, ...parts.flatMap((it) => it?.required ?? [])])]

  return aimedAt({ properties, required }, aims).map((values) => {
    const within = (part, all = values) =>
      Object.entries(all).filter(([name]) => part?.properties?.[name])
    const path = url.replace(/:(\w+)|\*/g, (star, name) => encodeURIComponent(values[name ?? star]))
    const query = new URLSearchParams(within(querystring))
    return {
      route: `${method} ${path}?${query}`,
      headers: Object.fromEntries(within(headers)),
      body: body && Object.fromEntries(within(body, { ...TEXT, ...values })),
    }
  })
}

/** A route's requests that name this id. */
export const aboutOne = (route, id) =>
  requestsTo(route, { ids: [id], words: ['Hello'] }).filter(({ route, body }) =>
    `${route} ${JSON.stringify(body)}`.includes(id),
  )

/** Makes each of the routes' requests. A stream's answer `isOpen`, and its `text` goes on growing. */
export async function askAll(t, { url }, as, routes, aims) {
  const agent = new Agent({ keepAlive: true })
  t.teardown(() => agent.destroy())
  const authorization = as && { authorization: as.authorization ?? `Bearer ${as.token}` }

  async function ask(name, { route, headers }) {
    const sent = get(url + route.slice('GET '.length), {
      agent,
      headers: { ...headers, ...authorization },
    })
    const [response] = await once(sent, 'response')
    const type = response.headers['content-type'] ?? ''
    // These are random, so any letters or digits can come up.
    const text = JSON.stringify({ ...response.headers, etag: undefined, 'x-request-id': undefined })
    const answer = {
      name,
      route,
      type,
      text,
      status: response.statusCode,
      isOpen: type.includes('event-stream'),
    }
    response.on('data', (chunk) => (answer.text += chunk)).on('error', () => undefined)
    if (!answer.isOpen) await once(response, 'end')
    return answer
  }

  const answers = []
  const waiting = routes.values()
  async function work() {
    for (const route of waiting) {
      for (const request of requestsTo(route, aims)) {
        const answer = await ask(route.url, request)
        answers.push(answer)
        if (answer.status === 401) break
      }
    }
  }
  // Several at once, so that the batched statements are asked too.
  await Promise.all(Array.from({ length: 8 }, work))
  return answers
}
