import type { FastifyRequest } from 'fastify'
import type { Db } from '../../db/connection/handle.js'
import { databaseUnavailable } from '../http/errors/http-error.js'
import { routeOf } from '../http/requests/route.js'
import { plugin } from './plugin.js'

declare module 'fastify' {
  interface FastifyRequest {
    /** The database, with queries cancelled if the deadline passes or the caller hangs up. */
    readonly db: Db
  }
}

const waitsOnDatabase = (request: FastifyRequest): boolean => routeOf(request).workload !== 'light'

/** Ties a request to the database: it takes its queries with it, and is answered in an outage. */
export default plugin('request-db', ['database', 'workloads', 'deadlines'], async (app) => {
  app.decorateRequest('db', {
    getter() {
      return app.database.for(this.deadline)
    },
  })
  app.shedding.onHealthChange((healthy) => {
    const cause = app.database.lastFailure
    app.log.warn({ cause }, healthy ? 'The database is back' : 'The database is not answering')
    if (!healthy) app.deadlines.expireWhere(waitsOnDatabase, databaseUnavailable)
  })
})
