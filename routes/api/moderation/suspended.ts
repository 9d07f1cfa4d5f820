import { Type } from 'typebox'
import { listSuspended } from '../../../db/queries/moderation/suspensions.js'
import { PageQuery } from '../../../model/common.js'
import { Suspended } from '../../../model/moderation.js'
import { page } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/suspended', {
    config: { access: 'moderator', workload: 'database' },
    schema: {
      summary: 'The members who are suspended',
      querystring: PageQuery,
      response: { 200: Type.Array(Suspended) },
    },
    handler: ({ db }, reply) => page(reply, 'desc', (range) => listSuspended(db, range)),
  })
}) satisfies Routes
