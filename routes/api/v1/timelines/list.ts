import { listChirpsIn } from '../../../../db/queries/audiences/chirps.js'
import { IdParams } from '../../../../model/common.js'
import { requireGroup } from '../../../../plugins/features/audiences/groups.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { Statuses } from '../../../../plugins/mastodon/entities.js'
import { page, PageQuery } from '../../../../plugins/mastodon/paging.js'
import { forMember } from '../../../../plugins/mastodon/routes.js'
import { showStatuses } from '../../../../plugins/mastodon/statuses.js'

export default (async (app) => {
  app.get('/list/:id', {
    config: forMember('read:lists', 'GET /api/groups/:id/chirps'),
    schema: {
      summary: 'The statuses in a group',
      params: IdParams,
      querystring: PageQuery,
      response: { 200: Statuses },
    },
    handler: async (request, reply) => {
      const { db, viewer, params } = request
      const { id: audienceId } = await requireGroup(db, viewer, params.id)
      return showStatuses(
        request,
        await page(reply, 20, (range) => listChirpsIn(db, viewer, range, { audienceId })),
      )
    },
  })
}) satisfies Routes
