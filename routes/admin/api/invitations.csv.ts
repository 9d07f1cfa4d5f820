import { listInvitations } from '../../../db/queries/accounts/invitations.js'
import { findOrigins } from '../../../plugins/http/requests/origins.js'
import { httpOperation } from '../../../plugins/operations/operation.js'
import { downloadCsv, GIVES_CSV } from './_csv.js'
import { showInvitation } from './invitations.js'

export const invitationsCsv = httpOperation({
  ...GIVES_CSV,
  summary: 'Download the links that can still be used',
  access: 'operator',

  serve(request, reply) {
    const { db, server } = request
    const origin = server.config.siteUrl ? '' : (findOrigins(request)?.site ?? '')
    return downloadCsv(reply, 'invitations', (range) => listInvitations(db, range), {
      Name: (it) => it.name,
      Email: (it) => it.email,
      Link: (it) => origin + showInvitation(server, it).url,
      Status: (it) => showInvitation(server, it).status,
    })
  },
})
