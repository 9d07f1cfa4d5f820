import type { Db } from '../../../db/connection/handle.js'
import { createInvitation } from '../../../db/queries/accounts/invitations.js'
import { tidyEmail } from '../../../model/accounts.js'
import type { Invitation, NewInvitation } from '../../../model/moderation.js'
import { randomPassword } from '../../auth/secrets.js'
import type { Mail } from '../../mail/index.js'
import { checkEmail } from '../input.js'

export function invite(db: Db, mail: Mail, terms: NewInvitation): Promise<Omit<Invitation, 'url'>> {
  const { email } = terms
  if (email !== undefined) {
    checkEmail(email)
    mail.requireOn()
  }
  return db.transaction(async (tx) => {
    const invitation = await createInvitation(tx, randomPassword(), terms)
    if (email)
      await mail.queueOrRefuse(tx, {
        kind: 'invitation',
        email: tidyEmail(email),
        code: invitation.code,
      })
    return invitation
  })
}
