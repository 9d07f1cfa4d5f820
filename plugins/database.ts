import fastifyPlugin from 'fastify-plugin'
import { Database, databaseFault } from '../db/database.js'
import type { Db } from '../db/db.js'
import { sweepExpired } from '../db/housekeeping.js'
import { migrate } from '../db/migrate.js'
import { loggable } from './logging.js'

declare module 'fastify' {
  interface FastifyInstance {
    database: Database
    /** Logs a failure of work that no request waits on. */
    logFailure: (error: unknown) => void
  }
  interface FastifyRequest {
    /** The database, with queries cancelled if the deadline passes or the caller hangs up. */
    readonly db: Db
  }
}

const SWEEP_MS = 10 * 60_000

export default fastifyPlugin(
  async (app) => {
    const { databaseUrl, databaseConnections, deadlineSeconds } = app.config
    if (!databaseUrl) throw new Error('The app needs a databaseUrl')
    await migrate(databaseUrl)

    const database = new Database(databaseUrl, {
      connections: databaseConnections,
      timeoutMs: deadlineSeconds * 1000,
    })
    app.decorate('database', database)
    app.decorateRequest('db', {
      getter() {
        return database.for(this.deadline)
      },
    })
    app.decorate('logFailure', (error) => {
      // An outage is reported once, by the health check.
      if (databaseFault(error) === 'unavailable') return
      app.log.error({ err: loggable(error) }, 'Background work failed')
    })

    const sweep = (): void => void sweepExpired(database.db).catch(app.logFailure)
    const sweeper = setInterval(sweep, SWEEP_MS).unref()
    app.addHook('onReady', async () => sweep())
    app.addHook('onClose', async () => {
      clearInterval(sweeper)
      await database.close()
    })

    database.changes.onError = app.logFailure
    await database.changes.listen()
  },
  { name: 'database' },
)
