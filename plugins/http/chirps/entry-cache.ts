import type { FastifyInstance, FastifyReply } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { LRUCache } from 'lru-cache'
import { ENTRY, toEntry, type Stamped } from '../../../db/queries/chirps/entries.js'
import type { Stamper } from '../../../db/queries/chirps/timeline.js'
import { SIZES } from '../../../machine.js'
import type { Reach, TimelineEntry } from '../../../model/chirps.js'
import { etagOf } from '../replies/etags.js'
import { page } from '../replies/paging.js'

/** How to make entries anew. One may have changed or gone since its stamp was read, so each row has its own. */
interface Source<Row> {
  find(ids: number[]): Promise<Row[]>
  /** It may use nothing but the row, and whatever is named in `key`. */
  show(row: Row): object
  key?: string
}
type StampedRow = { entry_id: number; stamp: string }

interface Whole {
  body: Buffer
  etag: string
}

const MAX_CHARACTERS = SIZES.entryCacheMb * 2 ** 20
/** What a text takes besides itself and its key. */
const OVERHEAD = 100

const keyOf = (page: { stamp: string }[]): string => `[${page.map(({ stamp }) => stamp).join()}`

/**
 * JSON, by the stamps of the entries in it. Each page's stamps come from the database, so nothing here
 * is ever served stale, and no change need be announced to it.
 */
class EntryCache {
  #held?: LRUCache<string, string | Whole>

  constructor(private readonly idle: FastifyInstance['idle']) {
    idle.onIdle(() => (this.#held = undefined))
  }

  get #texts(): LRUCache<string, string | Whole> {
    this.idle.noteActivity()
    return (this.#held ??= new LRUCache({
      maxSize: MAX_CHARACTERS,
      sizeCalculation: (text, key) =>
        (typeof text === 'string' ? text : text.body).length + key.length + OVERHEAD,
    }))
  }

  /** For pages that share entries. */
  async byEntry<Row extends StampedRow>(page: Stamped[], source: Source<Row>): Promise<string> {
    const { key = '' } = source
    const texts = this.#texts
    const known = page.map(({ stamp }) => texts.get(key + stamp) as string | undefined)
    if (!known.includes(undefined)) return `[${known.join()}]`

    const made = new Map<number, string>()
    const missing = page.filter((_, at) => known[at] === undefined).map(({ id }) => id)
    for (const row of await source.find(missing)) {
      const text = JSON.stringify(source.show(row))
      made.set(row.entry_id, text)
      texts.set(key + row.stamp, text)
    }
    return `[${page.flatMap(({ id }, at) => known[at] ?? made.get(id) ?? []).join()}]`
  }

  /** For a page that many ask for alike. */
  async whole<Row extends StampedRow>(
    page: Stamped[],
    source: Omit<Source<Row>, 'key'>,
  ): Promise<Whole> {
    const known = this.#texts.get(keyOf(page)) as Whole | undefined
    if (known) return known
    const made = await source.find(page.map(({ id }) => id))
    const text = JSON.stringify(made.map((row) => source.show(row)))
    const whole = { body: Buffer.from(text), etag: etagOf(text) }
    this.#texts.set(keyOf(made), whole)
    return whole
  }
}

/** What a handler returns to send finished JSON, which Fastify does whatever the route's schema. */
export function asJson<Shape>(reply: FastifyReply, json: string | Buffer): Shape {
  reply.type('application/json; charset=utf-8')
  return json as Shape
}

/** The page of a timeline that the query asks for. */
export async function sendEntries(reply: FastifyReply, stamp: Stamper): Promise<TimelineEntry[]> {
  const { db, viewer, server, query } = reply.request
  const stamps = await page(reply, 'desc', (range) => stamp(db, viewer, range, query as Reach))
  const find = (ids: number[]) => ENTRY.find(db, viewer, ids)
  return asJson(reply, await server.entries.byEntry(stamps, { find, show: toEntry }))
}

declare module 'fastify' {
  interface FastifyInstance {
    entries: EntryCache
  }
}

export default fastifyPlugin(
  async (app) => void app.decorate('entries', new EntryCache(app.idle)),
  { name: 'entry-cache', dependencies: ['idle'] },
)
