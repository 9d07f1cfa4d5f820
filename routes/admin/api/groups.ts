import { Type } from 'typebox'
import { listGroups } from '../../../db/queries/audiences/reading.js'
import { Group } from '../../../model/audiences.js'
import { IdParams, NoContent, PageQuery } from '../../../model/common.js'
import { closeDownGroup } from '../../../plugins/features/audiences/groups.js'
import { page } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  const config = { access: 'operator', workload: 'database' } as const

  app.get('/groups', {
    config,
    schema: {
      summary: 'The open groups',
      querystring: PageQuery,
      response: { 200: Type.Array(Group) },
    },
    handler: ({ db, viewer }, reply) =>
      page(reply, 'asc', (range) => listGroups(db, viewer, range)),
  })

  app.delete('/groups/:id', {
    config,
    schema: {
      summary: 'Delete an open group, with its chirps',
      params: IdParams,
      response: { 204: NoContent },
    },
    handler: (request) => closeDownGroup(request, request.params.id),
  })
}) satisfies Routes
