import { Accepted, NoContent } from '../../model/common.js'
import { LinkToken } from '../../model/security.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/email-confirmations', {
    config: { access: 'owner', workload: 'database' },
    schema: { summary: 'Mail a link to confirm one’s email', response: { 202: Accepted } },
    handler: async (request) => {
      await app.recovery.askForConfirmation(request)
      return {}
    },
  })

  app.put('/email-confirmations', {
    config: { access: 'anyone', workload: 'database', public: true },
    schema: {
      summary: 'Confirm an email by such a link',
      body: LinkToken,
      response: { 204: NoContent },
    },
    handler: ({ db, body }) => app.recovery.confirm(db, body.token),
  })
}) satisfies Routes
