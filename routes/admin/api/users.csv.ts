import { searchAccounts } from '../../../db/queries/accounts/users.js'
import { logAction } from '../../../plugins/features/moderation/log.js'
import { CSV_FILE, downloadCsv } from '../../../plugins/http/replies/csv.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/users.csv', {
    config: { access: 'operator', workload: 'bulk' },
    schema: { summary: 'Download the members', response: { 200: CSV_FILE } },
    handler: async (request, reply) => {
      await logAction(request, 'downloaded the list of members')
      await downloadCsv(reply, 'members', (range) => searchAccounts(request.db, range), {
        Name: (it) => it.display_name,
        Email: (it) => it.email,
        Handle: (it) => it.handle,
        Confirmed: (it) => (it.email_confirmed ? 'yes' : 'no'),
        Role: (it) => (it.is_admin ? 'administrator' : it.is_moderator ? 'moderator' : 'member'),
        Status: (it) => (it.has_left ? 'left' : it.suspended_at ? 'suspended' : 'active'),
        Joined: (it) => it.created_at.slice(0, 10),
        'Last here': (it) => it.last_seen_at?.slice(0, 10) ?? null,
        Chirps: (it) => it.chirp_count,
      })
    },
  })
}) satisfies Routes
