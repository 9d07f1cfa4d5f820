import { Type } from 'typebox'
import { listGroups } from '../../db/queries/audiences/reading.js'
import { Group, GroupChanges, GroupsQuery, NewGroup } from '../../model/audiences.js'
import { IdParams, NoContent } from '../../model/common.js'
import {
  createGroup,
  editGroup,
  removeGroup,
  requireGroup,
} from '../../plugins/features/audiences/groups.js'
import { withEtag } from '../../plugins/http/replies/etags.js'
import { page } from '../../plugins/http/replies/paging.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  const config = { access: 'member', workload: 'database' } as const

  app.get('/groups', {
    config,
    schema: {
      summary: 'The open groups and one’s own, oldest first',
      querystring: GroupsQuery,
      response: { 200: Type.Array(Group) },
    },
    onSend: withEtag,
    handler: ({ db, viewer, query }, reply) =>
      page(reply, 'asc', (range) => listGroups(db, viewer, range, query.joined)),
  })

  app.post('/groups', {
    config,
    schema: { summary: 'Make a group, and own it', body: NewGroup, response: { 201: Group } },
    handler: (request) => createGroup(app, request, request.body),
  })

  app.get('/groups/:id', {
    config,
    schema: { summary: 'A group', params: IdParams, response: { 200: Group } },
    handler: ({ db, viewer, params }) => requireGroup(db, viewer, params.id),
  })

  app.put('/groups/:id', {
    config,
    schema: {
      summary: 'Change a group that one owns',
      params: IdParams,
      body: GroupChanges,
      response: { 200: Group },
    },
    handler: (request) => editGroup(request, request.params.id, request.body),
  })

  app.delete('/groups/:id', {
    config,
    schema: {
      summary: 'Delete a group that one owns, with its chirps',
      params: IdParams,
      response: { 204: NoContent },
    },
    handler: (request) => removeGroup(request, request.params.id),
  })
}) satisfies Routes
