import { endSession, listSessions } from '../../../db/queries/accounts/sessions.js'
import { IdParams } from '../../../model/common.js'
import { Session } from '../../../model/users.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import { list, operation } from '../../../plugins/operations/operation.js'
import { asOwner } from './_ownership.js'

export const ownSessions = list({
  summary: 'Where one is logged in',
  access: 'owner',
  item: Session,
  sort: 'desc',
  run: ({ db, member }, { range }) => listSessions(db, member.id, range, member.session?.sessionId),
})

export const endOwnSession = operation({
  method: 'DELETE',
  summary: 'End a session',
  access: 'owner',
  params: IdParams,
  run: (context, { id }) =>
    asOwner(context, async (tx, account) =>
      found('Session not found', await endSession(tx, account.id, id)),
    ),
})
