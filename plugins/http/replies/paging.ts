import { once } from 'node:events'
import { Readable } from 'node:stream'
import { create as attachment } from 'content-disposition'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { rangeAfter, toRange, type PageQuery, type Range } from '../../../model/common.js'
import { serialQueue } from '../../runtime/serial-queue.js'

export type Load<Item> = (range: Range) => Promise<Item[]>

const BATCH = 200
const REST_MS = 2
/** A reader too slow to finish in this long is holding a slot that others want. */
export const MAX_DOWNLOAD_MS = 10 * 60_000

export const placeOrId = (item: { id: number; place?: number }): number => item.place ?? item.id

/** Loads the page that the query asks for, and links to the next if there is one. */
export async function page<Item extends { id: number }>(
  reply: FastifyReply,
  defaultSort: Range['sort'],
  load: Load<Item>,
  placeOf: (item: Item) => number = placeOrId,
): Promise<Item[]> {
  const range = toRange(reply.request.query as PageQuery, defaultSort)
  const wanted = range.limit++
  const items = await load(range)
  if (items.length <= wanted) return items

  items.length = wanted
  const bound = range.sort === 'asc' ? 'since_id' : 'max_id'
  linkToNext(reply, { [bound]: placeOf(items[wanted - 1] as Item) })
  return items
}

/** Names the next page: this request's address, with `changes` to its query. */
export function linkToNext(
  reply: FastifyReply,
  changes: PageQuery | { after: number | string },
): void {
  reply.header('link', `<${linkTo(reply.request, changes)}>; rel="next"`)
}

/** Built from checked values alone, so its length is bounded: a proxy has little room for headers. */
export function linkTo(request: FastifyRequest, changes: object): string {
  const { url = '', schema } = request.routeOptions
  const params = request.params as Record<string, string | number>
  const path = url.replace(/:(\w+)/g, (_, name: string) => encodeURIComponent(params[name] ?? ''))
  const { properties } = schema?.querystring as { properties: object }
  const query = Object.assign({}, request.query, changes) as Record<string, unknown>
  const pairs: string[] = []
  for (const name in query) {
    const value = query[name] as string | string[] | undefined
    if (value === undefined || !Object.hasOwn(properties, name)) continue
    if (!Array.isArray(value)) pairs.push(`${name}=${encodeURIComponent(value)}`)
    else for (const item of value) pairs.push(`${name}%5B%5D=${encodeURIComponent(item)}`)
  }
  return `${path}?${pairs.join('&')}`
}

/**
 * Long lists are read one batch at a time among them all, with a rest between. Node accepts one
 * connection in each turn of its loop, so a loop kept busy would leave new callers waiting.
 */
const enqueue = serialQueue(REST_MS)

/** A whole list. Each batch is its own query, so a slow reader holds no connection. The last is short, or empty. */
export async function* inBatches<Item extends { id: number }>(
  query: PageQuery,
  load: Load<Item>,
): AsyncGenerator<Item[], void, void> {
  let range = { ...toRange(query, 'asc'), limit: BATCH }
  for (let items = await load(range); ; items = await enqueue(() => load(range))) {
    yield items
    const last = items[BATCH - 1]
    if (!last) return
    range = rangeAfter(range, last.id)
  }
}

export async function* jsonArray<Item extends { id: number }>(
  query: PageQuery,
  load: Load<Item>,
  stringify: (items: Item[]) => string = JSON.stringify,
): AsyncGenerator<string, void, void> {
  let opening = '['
  for await (const items of inBatches(query, load)) {
    if (items.length === 0) return yield opening === '[' ? '[]' : ']'
    yield opening + stringify(items).slice(1, -1) + (items.length < BATCH ? ']' : '')
    opening = ','
  }
}

interface Download {
  type?: string
  /** Has a browser save it under this name. */
  name?: string
  maxMs?: number
}

/** Sends a file as fast as the caller reads it. It resolves at the end, so the gate's slot is held. */
export async function download(
  reply: FastifyReply,
  pieces: AsyncGenerator<string | Uint8Array>,
  { type = 'application/json; charset=utf-8', name, maxMs = MAX_DOWNLOAD_MS }: Download = {},
): Promise<void> {
  // The first piece comes before the headers, so a failure to start is still a proper error.
  const first = await pieces.next()
  if (reply.sent || reply.request.deadline.gone) return
  reply.type(type)
  if (name) reply.header('content-disposition', attachment(name))
  if (reply.request.headers['if-none-match'] === '*') return reply.code(304).send(Readable.from([]))
  // An empty stream, since no body at all would be given a length of 0.
  if (reply.request.method === 'HEAD') return reply.send(Readable.from([]))

  const body = Readable.from(pieces, { highWaterMark: 1 })
  body.unshift(first.value)
  // The headers have gone, so the caller sees only a broken connection.
  body.on('error', (error) => reply.request.deadline.gone || reply.server.logFailure(error))
  const cutOff = setTimeout(() => reply.raw.destroy(), maxMs)
  try {
    void reply.send(body)
    await once(reply.raw, 'close')
  } finally {
    clearTimeout(cutOff)
  }
}
