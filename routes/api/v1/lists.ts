import { Type } from 'typebox'
import { listGroups } from '../../../db/queries/audiences/reading.js'
import { MAX_GROUPS } from '../../../model/bounds.js'
import { IdParams, toRange } from '../../../model/common.js'
import { requireGroup } from '../../../plugins/features/audiences/groups.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { toList } from '../../../plugins/mastodon/audiences.js'
import { List } from '../../../plugins/mastodon/entities.js'
import { forMember } from '../../../plugins/mastodon/routes.js'

export default (async (app) => {
  const config = forMember('read:lists', 'GET /api/groups')

  app.get('/lists', {
    config,
    schema: { summary: 'One’s groups', response: { 200: Type.Array(List) } },
    handler: async ({ db, viewer }) =>
      (await listGroups(db, viewer, toRange({ limit: MAX_GROUPS }, 'asc'), true)).map(toList),
  })

  app.get('/lists/:id', {
    config,
    schema: { summary: 'A group', params: IdParams, response: { 200: List } },
    handler: async ({ db, viewer, params }) => toList(await requireGroup(db, viewer, params.id)),
  })
}) satisfies Routes
