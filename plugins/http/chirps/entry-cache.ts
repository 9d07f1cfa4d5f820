import type { FastifyInstance, FastifyReply } from 'fastify'
import { LRUCache } from 'lru-cache'
import type { Db } from '../../../db/connection/handle.js'
import {
  ENTRY,
  toEntry,
  type ChirpyEntryRow,
  type Stamped,
} from '../../../db/queries/chirps/entries.js'
import { SIZES } from '../../../machine.js'
import { TimelineEntry } from '../../../model/chirps.js'
import type { Viewer } from '../../../model/viewer.js'
import { plugin } from '../../runtime/plugin.js'
import { etagOf } from '../replies/etags.js'

/** How to make entries anew. One may have changed or gone since its stamp was read, so each row has its own. */
interface Source<Row> {
  find(ids: number[]): Promise<Row[]>
  /** It may use nothing but the row, and whatever is named in `key`. */
  show(row: Row): object
  key?: string
}
type StampedRow = { entry_id: number; stamp: string }

interface CachedPage {
  body: Buffer
  etag: string
}

const MAX_BYTES = SIZES.entryCacheMb * 2 ** 20
/** What a text takes besides itself and its key. */
const OVERHEAD = 200
const OPENING = Buffer.from('[')

const keyOf = (page: { stamp: string }[]): string => `[${page.map(({ stamp }) => stamp).join()}`

/**
 * JSON, by the stamps of the entries in it. Each page's stamps come from the database, so nothing here
 * is ever served stale, and no change need be announced to it.
 */
class EntryCache {
  #held?: { texts: LRUCache<string, Buffer | CachedPage>; period: string }

  constructor(private readonly app: FastifyInstance) {
    app.idle.onIdle(() => (this.#held = undefined))
  }

  /** The texts hold signed addresses, so they are dropped when those change. */
  get #texts(): LRUCache<string, Buffer | CachedPage> {
    this.app.idle.noteActivity()
    const { period } = this.app.pictureAddresses
    if (this.#held?.period !== period) {
      const texts = new LRUCache<string, Buffer | CachedPage>({
        maxSize: MAX_BYTES,
        sizeCalculation: (text, key) =>
          ('body' in text ? text.body : text).length + key.length + OVERHEAD,
      })
      this.#held = { texts, period }
    }
    return this.#held.texts
  }

  /** Entries as Chirpy's own API shows them. */
  sourceFor(db: Db, viewer: Viewer): Source<ChirpyEntryRow> {
    return {
      find: (ids) => ENTRY.find(db, viewer, ids),
      show: (row) => this.app.pictureAddresses.signAll(TimelineEntry, toEntry(row)),
    }
  }

  /** For pages that share entries. Each is kept as bytes, with a comma after it, so that a page is only copied. */
  async byEntry<Row extends StampedRow>(page: Stamped[], source: Source<Row>): Promise<Buffer> {
    const { key = '' } = source
    const texts = this.#texts
    const known = page.map(({ stamp }) => texts.get(key + stamp) as Buffer | undefined)
    const missing = page.filter((_, at) => !known[at]).map(({ id }) => id)
    for (const row of missing.length > 0 ? await source.find(missing) : []) {
      const text = Buffer.from(`${JSON.stringify(source.show(row))},`)
      known[page.findIndex(({ id }) => id === row.entry_id)] = text
      texts.set(key + row.stamp, text)
    }
    const json = Buffer.concat([OPENING, ...known.filter((it) => it !== undefined)])
    return json.length > 1 ? json.fill(']', json.length - 1) : Buffer.from('[]')
  }

  /** For a page that many ask for alike. */
  async whole<Row extends StampedRow>(
    page: Stamped[],
    source: Omit<Source<Row>, 'key'>,
  ): Promise<CachedPage> {
    const texts = this.#texts
    const known = texts.get(keyOf(page)) as CachedPage | undefined
    if (known) return known
    const made = await source.find(page.map(({ id }) => id))
    const text = JSON.stringify(made.map((row) => source.show(row)))
    const whole = { body: Buffer.from(text), etag: etagOf(text) }
    texts.set(keyOf(made), whole)
    return whole
  }
}

/** What a handler returns to send finished JSON, which Fastify does whatever the route's schema. */
export function asJson<Shape>(reply: FastifyReply, json: string | Buffer): Shape {
  reply.type('application/json; charset=utf-8')
  return json as Shape
}

declare module 'fastify' {
  interface FastifyInstance {
    entries: EntryCache
  }
}

export default plugin(
  'entry-cache',
  ['idle', 'picture-addresses'],
  async (app) => void app.decorate('entries', new EntryCache(app)),
)
