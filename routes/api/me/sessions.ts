import { Type } from 'typebox'
import { endSession, listSessions } from '../../../db/queries/accounts/sessions.js'
import { IdParams, NoContent, PageQuery } from '../../../model/common.js'
import { Session } from '../../../model/users.js'
import { asOwner } from '../../../plugins/features/accounts/ownership.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import { page } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/sessions', {
    config: { access: 'owner', workload: 'database' },
    schema: {
      summary: 'Where one is logged in',
      querystring: PageQuery,
      response: { 200: Type.Array(Session) },
    },
    handler: ({ db, member }, reply) =>
      page(reply, 'desc', (range) =>
        listSessions(db, member.id, range, member.provenance?.sessionId),
      ),
  })

  app.delete('/sessions/:id', {
    config: { access: 'owner', workload: 'database' },
    schema: { summary: 'End a session', params: IdParams, response: { 204: NoContent } },
    handler: async (request) => {
      found(
        'Session',
        await asOwner(request, (tx, { id }) => endSession(tx, id, request.params.id)),
      )
    },
  })
}) satisfies Routes
