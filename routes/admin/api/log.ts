import { Type } from 'typebox'
import { listLog } from '../../../db/queries/moderation/log.js'
import { PageQuery } from '../../../model/common.js'
import { LogEntry } from '../../../model/moderation.js'
import { page } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/log', {
    config: { access: 'operator', workload: 'database' },
    schema: {
      summary: 'What moderators and the operator have done, for a year',
      querystring: PageQuery,
      response: { 200: Type.Array(LogEntry) },
    },
    handler: ({ db }, reply) => page(reply, 'desc', (range) => listLog(db, range)),
  })
}) satisfies Routes
