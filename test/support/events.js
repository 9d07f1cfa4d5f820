import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import { eventually } from '#support/waiting.js'

/**
 * Reads a server's stream until `t` ends. The result fills as events come: `chirps`, the ids
 * `deleted`, `edits`, `updates`, `unread` counts, `comments`, the `lastId` to resume from, and whether it has `ended`.
 */
export async function openStream(t, url, { as, lastId, query = '' } = {}) {
  const headers = {
    ...(as && { authorization: `Bearer ${as.token}` }),
    ...(lastId !== undefined && { 'last-event-id': lastId }),
  }
  const { get, globalAgent } = url.startsWith('https:') ? https : http
  const request = get(`${url}/api/stream${query}`, {
    headers,
    agent: false,
    ca: globalAgent.options.ca,
  })
  const [response] = await once(request, 'response')
  if (response.statusCode !== 200) throw new Error(`The stream answered ${response.statusCode}`)

  const stream = {
    response,
    chirps: [],
    deleted: [],
    edits: [],
    unread: [],
    updates: [],
    comments: 0,
    lastId,
    ended: false,
  }
  stream.close = () => void response.removeAllListeners('data').destroy()
  t.teardown(stream.close)

  let unread = ''
  let opened = false
  response.setEncoding('utf8').on('data', (text) => {
    const blocks = (unread + text).split('\n\n')
    unread = blocks.pop()
    for (const block of blocks) {
      const fields = Object.fromEntries(block.split('\n').map((line) => line.split(/: (.*)/s)))
      if (fields.event === 'chirp') stream.chirps.push(JSON.parse(fields.data))
      if (fields.event === 'delete') stream.deleted.push(JSON.parse(fields.data).id)
      if (fields.event === 'edit') stream.edits.push(JSON.parse(fields.data))
      if (fields.event === 'notifications') stream.unread.push(JSON.parse(fields.data).count)
      if (fields.event === 'update') stream.updates.push(JSON.parse(fields.data))
      if (fields.id) stream.lastId = Number(fields.id)
      if ('' in fields) stream.comments++
      opened = true
    }
  })
  response.on('error', () => undefined).on('close', () => (stream.ended = true))
  await eventually(() => opened)
  return stream
}
