import fastifyPlugin from 'fastify-plugin'
import { Database } from '../../db/connection/database.js'
import { databaseFault } from '../../db/connection/faults.js'
import { migrate } from '../../db/migrate.js'
import { loggable } from '../http/logging.js'

declare module 'fastify' {
  interface FastifyInstance {
    database: Database
    /** Logs a failure of work that no request waits on. */
    logFailure: (error: unknown) => void
  }
}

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
    app.decorate('logFailure', (error) => {
      // An outage is reported once, by the health check.
      if (databaseFault(error) === 'unavailable') return
      app.log.error({ err: loggable(error) }, 'Background work failed')
    })

    app.addHook('onClose', () => database.close())

    database.changes.onError = app.logFailure
    await database.changes.listen()
  },
  { name: 'database', dependencies: [] },
)
