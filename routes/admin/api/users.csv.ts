import { searchAccounts } from '../../../db/queries/accounts/roster.js'
import { phrase } from '../../../model/words.js'
import { httpOperation } from '../../../plugins/operations/operation.js'
import { downloadCsv, GIVES_CSV } from './_csv.js'
import { logAction } from './_log.js'

export const membersCsv = httpOperation({
  ...GIVES_CSV,
  summary: 'Download the members',
  access: 'operator',

  async serve(request, reply) {
    await logAction(request, phrase('{actor} downloaded the list of members'))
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
