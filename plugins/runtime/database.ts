import { Database } from '../../db/connection/database.js'
import { databaseFault, warningFor } from '../../db/connection/faults.js'
import { migrate } from '../../db/migrate.js'
import { codeOf } from '../../model/problem.js'
import { loggable } from '../http/requests/logging.js'
import { plugin } from './plugin.js'

declare module 'fastify' {
  interface FastifyInstance {
    database: Database
    /** Logs a failure of work that no request waits on. */
    logFailure: (error: unknown) => void
  }
}

export default plugin('database', ['warnings'], async (app) => {
  const { databaseUrl, databaseConnections, deadlineSeconds } = app.config
  if (!databaseUrl) throw new Error('The app needs a databaseUrl')
  await migrate(databaseUrl)

  const database = await Database.open(databaseUrl, {
    connections: databaseConnections,
    timeoutMs: deadlineSeconds * 1000,
  })
  app.decorate('database', database)
  app.decorate('logFailure', (error) => {
    const warning = warningFor(codeOf(error))
    if (warning) return app.warnings.report(warning)
    // An outage is reported once, by the health check.
    if (databaseFault(error) === 'unavailable') return
    app.log.error({ err: loggable(error) }, 'Background work failed')
  })

  app.addHook('onClose', () => database.close())

  database.changes.onError = app.logFailure
  await database.changes.listen()
})
