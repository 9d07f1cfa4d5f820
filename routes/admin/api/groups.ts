import { Type } from 'typebox'
import { listGroups } from '../../../db/queries/audiences/reading.js'
import { Group } from '../../../model/audiences.js'
import { PageQuery } from '../../../model/common.js'
import { closeDownGroup } from '../../../plugins/features/audiences/groups.js'
import { removalRoute } from '../../../plugins/http/moderation/staff-routes.js'
import { page } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/groups', {
    config: { access: 'operator', workload: 'database' },
    schema: {
      summary: 'The open groups',
      querystring: PageQuery,
      response: { 200: Type.Array(Group) },
    },
    handler: ({ db, viewer }, reply) =>
      page(reply, 'asc', (range) => listGroups(db, viewer, range)),
  })

  const summary = 'Delete an open group, with its chirps'
  await app.register(removalRoute('operator', '/groups/:id', summary, closeDownGroup))
}) satisfies Routes
