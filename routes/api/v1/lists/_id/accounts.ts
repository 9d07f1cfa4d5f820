import { Type } from 'typebox'
import { listMembers } from '../../../../../db/queries/audiences/reading.js'
import { IdParams } from '../../../../../model/common.js'
import { requireGroup } from '../../../../../plugins/features/audiences/groups.js'
import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { showAccounts } from '../../../../../plugins/mastodon/accounts.js'
import { Accounts } from '../../../../../plugins/mastodon/entities.js'
import { page, PageQuery } from '../../../../../plugins/mastodon/paging.js'
import { forMember } from '../../../../../plugins/mastodon/routes.js'

export default (async (app) => {
  // Apps send a limit of 0 for all of them.
  const limit = Type.Optional(Type.Integer({ minimum: 0, maximum: 80 }))

  app.get('/accounts', {
    config: forMember('read:lists', 'GET /api/groups/:id/members'),
    schema: {
      summary: 'A group’s members',
      params: IdParams,
      querystring: Type.Object({ ...PageQuery.properties, limit }),
      response: { 200: Accounts },
    },
    handler: async (request, reply) => {
      const { db, viewer, params, query } = request
      await requireGroup(db, viewer, params.id)
      if (query.limit === 0) query.limit = 80
      return showAccounts(
        request,
        await page(reply, 40, (range) => listMembers(db, viewer, range, params.id)),
      )
    },
  })
}) satisfies Routes
