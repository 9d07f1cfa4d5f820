import { Type } from 'typebox'
import { listMembers } from '../../../../db/queries/audiences/reading.js'
import { GroupMember, MembershipChanges } from '../../../../model/audiences.js'
import { Id, IdParams, NoContent, PageQuery } from '../../../../model/common.js'
import {
  dropMember,
  putMember,
  requireGroup,
} from '../../../../plugins/features/audiences/groups.js'
import { page } from '../../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { optionalBody } from '../../../../plugins/http/routing/optional-body.js'

export default (async (app) => {
  const config = { access: 'member', workload: 'database' } as const
  const params = Type.Object({ id: Id, user_id: Id })

  app.get('/members', {
    config,
    schema: {
      summary: 'A group’s members',
      params: IdParams,
      querystring: PageQuery,
      response: { 200: Type.Array(GroupMember) },
    },
    handler: async ({ db, viewer, params: { id } }, reply) => {
      await requireGroup(db, viewer, id)
      return page(reply, 'asc', (range) => listMembers(db, viewer, range, id))
    },
  })

  app.put('/members/:user_id', {
    config,
    schema: {
      summary: 'Join a group or add someone, and change that membership',
      params,
      body: MembershipChanges,
      response: { 204: NoContent },
    },
    preValidation: optionalBody,
    handler: (request) =>
      putMember(request, request.params.id, request.params.user_id, request.body),
  })

  app.delete('/members/:user_id', {
    config,
    schema: { summary: 'Leave a group, or remove someone', params, response: { 204: NoContent } },
    handler: (request) => dropMember(request, request.params.id, request.params.user_id),
  })
}) satisfies Routes
