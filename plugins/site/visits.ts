import type { FastifyInstance } from 'fastify'
import { unlessUnwritable } from '../../db/connection/faults.js'
import { addVisits, readValue, writeValue } from '../../db/queries/site/values.js'
import { plugin, repeat } from '../runtime/plugin.js'
import { waitAtMost } from '../runtime/time-limit.js'

declare module 'fastify' {
  interface FastifyInstance {
    visits: Visits
  }
}

export const MAX_VISITS_A_REPORT = 1_000_000
const FLUSH_MS = 500
const READ_PATIENCE_MS = 1000

/**
 * The site's count of pages served. It is kept in the database, so that every replica shows the
 * same one, and written in batches, so that serving a page never waits for it.
 */
class Visits {
  #unwritten = 0
  #lastRead = 0
  #writing?: Promise<void>

  constructor(
    private readonly app: FastifyInstance,
    private readonly write: (count: number) => Promise<void>,
  ) {}

  add(count = 1): void {
    this.#unwritten = Math.min(MAX_VISITS_A_REPORT, this.#unwritten + count)
  }

  flush(): Promise<void> {
    const count = this.#unwritten
    if (this.#writing || count === 0) return this.#writing ?? Promise.resolve()
    this.#unwritten = 0
    return (this.#writing = this.write(count)
      .catch(() => this.add(count))
      .finally(() => (this.#writing = undefined)))
  }

  /** Unlike `flush`, also writes what was added during a write already under way. */
  async settle(): Promise<void> {
    await this.#writing
    await this.flush()
  }

  /** The console must load while the database is away, so this falls back on the last answer. */
  async read(): Promise<number> {
    const refresh = async (): Promise<void> => {
      await this.settle()
      this.#lastRead = Number((await readValue(this.app.database.db, 'visits')) ?? 0)
    }
    if (this.app.shedding.healthy)
      await waitAtMost(READ_PATIENCE_MS, refresh().catch(this.app.logFailure))
    return this.#lastRead + this.#unwritten
  }

  async reset(): Promise<void> {
    await this.#writing
    this.#unwritten = this.#lastRead = 0
    await writeValue(this.app.database.db, 'visits', '0')
  }
}

/** Decorates the app with a count that `write` adds to. */
export function countVisits(app: FastifyInstance, write: (count: number) => Promise<void>): void {
  const visits = new Visits(app, write)
  app.decorate('visits', visits)
  repeat(app, FLUSH_MS, () => visits.flush())
  app.addHook('onClose', () => waitAtMost(READ_PATIENCE_MS, visits.settle()))
}

export default plugin('visits', ['database', 'workloads'], async (app) => {
  countVisits(app, (count) => addVisits(app.database.db, count))
  // The count is since the site started, which a replica joining it does not change.
  if (!(await app.database.hasEarlierServers())) await app.visits.reset().catch(unlessUnwritable)
})
