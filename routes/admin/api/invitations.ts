import { Type } from 'typebox'
import {
  createInvitation,
  listInvitations,
  removeInvitation,
} from '../../../db/queries/invitations.js'
import { IdParams, NoContent, PageQuery } from '../../../model/common.js'
import { Invitation, NewInvitation } from '../../../model/moderation.js'
import { randomPassword } from '../../../plugins/auth/secrets.js'
import { found } from '../../../plugins/http/http-error.js'
import { page } from '../../../plugins/http/paging.js'
import type { Routes } from '../../../plugins/http/routing.js'

const config = { access: 'operator', workload: 'database' } as const

const routes: Routes = async (app) => {
  app.get(
    '/invitations',
    {
      config,
      schema: {
        summary: 'List the invitations that can still be used',
        querystring: PageQuery,
        response: { 200: Type.Array(Invitation) },
      },
    },
    ({ db }, reply) => page(reply, 'desc', (range) => listInvitations(db, range)),
  )

  app.post(
    '/invitations',
    {
      config,
      schema: {
        summary: 'Create an invitation code',
        body: NewInvitation,
        response: { 201: Invitation },
      },
      // Every field is optional, so the body is too.
      preValidation: async (request) => void (request.body ??= {}),
    },
    async ({ db, body }, reply) => {
      const invitation = await createInvitation(db, randomPassword(), body)
      reply.code(201)
      return invitation
    },
  )

  app.delete(
    '/invitations/:id',
    {
      config,
      schema: { summary: 'Withdraw an invitation', params: IdParams, response: { 204: NoContent } },
    },
    async ({ db, params }, reply) => {
      found('Invitation', await removeInvitation(db, params.id))
      return reply.code(204).send(null)
    },
  )
}

export default routes
