import { Type } from 'typebox'
import { listInvitations } from '../../../db/queries/accounts/invitations.js'
import { Invitation, InvitationsQuery, NewInvitation } from '../../../model/invitations.js'
import { invite, showInvitation, withdraw } from '../../../plugins/features/accounts/invitations.js'
import { removalRoute } from '../../../plugins/http/moderation/staff-routes.js'
import { page } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { optionalBody } from '../../../plugins/http/routing/optional-body.js'

const config = { access: 'operator', workload: 'database' } as const

export default (async (app) => {
  app.get('/invitations', {
    config,
    schema: {
      summary: 'List the invitations that can still be used',
      querystring: InvitationsQuery,
      response: { 200: Type.Array(Invitation) },
    },
    handler: async ({ db, query }, reply) => {
      const rows = await page(reply, 'desc', (range) => listInvitations(db, range, query))
      return rows.map((row) => showInvitation(app, row))
    },
  })

  app.post('/invitations', {
    config,
    schema: {
      summary: 'Create an invitation, and perhaps mail it',
      body: NewInvitation,
      response: { 201: Invitation },
    },
    // Every field is optional, so the body is too.
    preValidation: optionalBody,
    handler: (request) => invite(app, request, request.body),
  })

  await app.register(
    removalRoute('operator', '/invitations/:id', 'Withdraw an invitation', withdraw),
  )
}) satisfies Routes
