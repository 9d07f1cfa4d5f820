import { listInvitations } from '../../../db/queries/accounts/invitations.js'
import { showInvitation } from '../../../plugins/features/accounts/invitations.js'
import { CSV_FILE, downloadCsv } from '../../../plugins/http/replies/csv.js'
import { findOrigins } from '../../../plugins/http/requests/origins.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/invitations.csv', {
    config: { access: 'operator', workload: 'bulk' },
    schema: { summary: 'Download the links that can still be used', response: { 200: CSV_FILE } },
    handler: (request, reply) => {
      const origin = app.config.siteUrl ? '' : (findOrigins(request)?.site ?? '')
      return downloadCsv(reply, 'invitations', (range) => listInvitations(request.db, range), {
        Name: (it) => it.name,
        Email: (it) => it.email,
        Link: (it) => origin + showInvitation(app, it).url,
        Status: (it) => showInvitation(app, it).status,
      })
    },
  })
}) satisfies Routes
