import { Type } from 'typebox'
import { listInvitations, removeInvitation } from '../../../db/queries/accounts/invitations.js'
import { IdParams, NoContent, PageQuery } from '../../../model/common.js'
import { Invitation, NewInvitation } from '../../../model/moderation.js'
import { invite } from '../../../plugins/features/accounts/invitations.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import { page } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

const config = { access: 'operator', workload: 'database' } as const

export default (async (app) => {
  const withLink = (it: Omit<Invitation, 'url'>): Invitation => ({
    ...it,
    url: app.site.link('/app/signup', { invitation: it.code }),
  })

  app.get('/invitations', {
    config,
    schema: {
      summary: 'List the invitations that can still be used',
      querystring: PageQuery,
      response: { 200: Type.Array(Invitation) },
    },
    handler: async ({ db }, reply) =>
      (await page(reply, 'desc', (range) => listInvitations(db, range))).map(withLink),
  })

  app.post('/invitations', {
    config,
    schema: {
      summary: 'Create an invitation, and perhaps mail it',
      body: NewInvitation,
      response: { 201: Invitation },
    },
    // Every field is optional, so the body is too.
    preValidation: async (request) => void (request.body ??= {}),
    handler: async ({ db, body }) => {
      const invitation = await invite(db, app.mail, body)
      return withLink(invitation)
    },
  })

  app.delete('/invitations/:id', {
    config,
    schema: { summary: 'Withdraw an invitation', params: IdParams, response: { 204: NoContent } },
    handler: async ({ db, params }) => {
      found('Invitation', await removeInvitation(db, params.id))
    },
  })
}) satisfies Routes
