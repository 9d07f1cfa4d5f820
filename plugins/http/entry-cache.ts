import type { FastifyInstance, FastifyReply } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { LRUCache } from 'lru-cache'
import type { Db } from '../../db/connection/handle.js'
import { findEntries, type Stamped } from '../../db/queries/entries.js'
import type { Range } from '../../model/common.js'
import { page } from './paging.js'

type Rendered = Stamped & { entry: object }
type Render = (ids: number[]) => Promise<Rendered[]>

const MAX_CHARACTERS = 32 * 2 ** 20
/** What an entry takes besides its text. */
const OVERHEAD = 200

/**
 * The JSON of entries, by their stamps. Each page's stamps come from the database, so nothing here
 * is ever served stale, and no change need be announced to it.
 */
class EntryCache {
  #texts?: LRUCache<string, string>

  constructor(private readonly lull: FastifyInstance['lull']) {
    lull.onLull(() => (this.#texts = undefined))
  }

  /** What a handler returns to send `page`. `form` tells apart the ways in which one entry can be rendered. */
  async reply(reply: FastifyReply, page: Stamped[], form: string, render: Render): Promise<never> {
    const json = await this.#toJson(page, form, render)
    reply.type('application/json; charset=utf-8')
    // Fastify sends a string as it is, whatever the route's schema.
    return json as never
  }

  async #toJson(page: Stamped[], form: string, render: Render): Promise<string> {
    this.lull.noteActivity()
    const texts = (this.#texts ??= new LRUCache({
      maxSize: MAX_CHARACTERS,
      sizeCalculation: (text) => text.length + OVERHEAD,
    }))
    const known = page.map(({ stamp }) => texts.get(form + stamp))
    if (!known.includes(undefined)) return `[${known.join()}]`

    const made = new Map<number, string>()
    const missing = page.filter((_, at) => known[at] === undefined).map(({ id }) => id)
    // An entry may have changed or gone since its stamp was read, so it comes with its own.
    for (const { id, stamp, entry } of await render(missing)) {
      const text = JSON.stringify(entry)
      made.set(id, text)
      texts.set(form + stamp, text)
    }
    return `[${page.flatMap(({ id }, at) => known[at] ?? made.get(id) ?? []).join()}]`
  }
}

/** As `page`, for entries. */
export async function cachedPage(
  reply: FastifyReply,
  db: Db,
  defaultSort: Range['sort'],
  load: (range: Range) => Promise<Stamped[]>,
): Promise<never> {
  const { server, viewerId } = reply.request
  const stamps = await page(reply, defaultSort, load)
  return server.entries.reply(reply, stamps, '', (ids) => findEntries(db, viewerId, ids))
}

declare module 'fastify' {
  interface FastifyInstance {
    entries: EntryCache
  }
}

export default fastifyPlugin(
  async (app) => void app.decorate('entries', new EntryCache(app.lull)),
  {
    name: 'entry-cache',
    dependencies: ['lull'],
  },
)
