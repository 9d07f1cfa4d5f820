import type { FastifyInstance } from 'fastify'
import {
  createInvitation,
  findKnown,
  listInvitations,
  removeInvitation,
  type Addressed,
  type InvitationRow,
} from '../../../db/queries/accounts/invitations.js'
import { SETTINGS_LOCK } from '../../../db/queries/locks.js'
import { emailKey } from '../../../model/accounts.js'
import { excerptOf } from '../../../model/chirp-summary.js'
import { IdParams } from '../../../model/common.js'
import { Invitation, InvitationsQuery, NewInvitation } from '../../../model/invitations.js'
import { phrase, type Phrase } from '../../../model/words.js'
import { randomPassword } from '../../../plugins/auth/secrets.js'
import { conflict, found, invalid } from '../../../plugins/http/errors/http-error.js'
import type { Letter } from '../../../plugins/mail/letters.js'
import { list, operation } from '../../../plugins/operations/operation.js'
import { readMailbox, tidyCell } from '../../../plugins/people-lists/table.js'
import { logged, type Staff } from './_log.js'

export function invitationLetter({ email, code, isReminder }: Addressed): Letter {
  return { kind: 'invitation', email, code, isReminder }
}

export const notAnAddress = (text: string): Phrase =>
  phrase('“{text}” is not an email address', { text: excerptOf(text, 100) })

/** Why not to invite `email`, given what `findKnown` found. */
export function whyKnown(known: Map<string, string>, email: string): Phrase | undefined {
  const standing = known.get(emailKey(email))
  if (!standing) return undefined
  return standing === 'member'
    ? phrase('{email} is already a member', { email })
    : phrase('{email} is already invited', { email })
}

export function requireSignUps({ site }: FastifyInstance): void {
  if (site.settings.signup === 'closed')
    throw conflict('No invitation works while sign-up is closed. Open it first', 'signup_closed')
}

export const showInvitation = ({ site }: FastifyInstance, row: InvitationRow): Invitation => ({
  ...row,
  url: site.link('/app/signup', { invitation: row.code }),
  status: row.used_at ? 'used' : (row.mail ?? 'unsent'),
})

export function makeInvitation(staff: Staff, terms: NewInvitation): Promise<Invitation> {
  const { mail } = staff.server
  const { uses = 1 } = terms
  const person = terms.email === undefined ? undefined : readMailbox(tidyCell(terms.email))
  if (person && !person.isValid) throw invalid(notAnAddress(person.email), 'invalid_email')
  const email = person?.email
  if (email) mail.requireOn()
  return logged(staff, async (tx, log) => {
    if (email) {
      // So that two requests at once invite nobody twice.
      await tx.rows(SETTINGS_LOCK)
      const reason = whyKnown(await findKnown(tx, [email]), email)
      if (reason)
        throw conflict(phrase('Nothing was mailed: {reason}', { reason }), 'already_known')
    }
    // One with many uses may be going to a mailing list, and so is nobody's own.
    const own = uses === 1 ? person : undefined
    const invitation = await createInvitation(tx, randomPassword(), terms, own)
    if (email) await mail.queueOrRefuse(tx, invitationLetter({ email, code: invitation.code }))
    log(
      phrase('{actor} made an invitation for {count, plural, one {# person} other {# people}}', {
        count: uses,
      }),
    )
    return showInvitation(staff.server, invitation)
  })
}

export const liveInvitations = list({
  summary: 'List the invitations that can still be used',
  access: 'operator',
  query: InvitationsQuery,
  item: Invitation,
  sort: 'desc',
  run: async ({ db, server }, { range, ...query }) =>
    (await listInvitations(db, range, query)).map((row) => showInvitation(server, row)),
})

export const inviteSomeone = operation({
  method: 'POST',
  summary: 'Create an invitation, and perhaps mail it',
  access: 'operator',
  body: NewInvitation,
  status: 201,
  reply: Invitation,
  run: makeInvitation,
})

/** The log outlives an account, so it keeps no address of someone who has joined. */
function withdrawalLine({ email, uses_left: count, used_at }: InvitationRow): Phrase {
  if (used_at) return phrase('{actor} withdrew an invitation that was already used')
  if (email) return phrase('{actor} withdrew an invitation for {email}', { email })
  return phrase(
    '{actor} withdrew an invitation for {count, plural, one {# person} other {# people}}',
    { count },
  )
}

export const withdrawInvitation = operation({
  method: 'DELETE',
  summary: 'Withdraw an invitation',
  access: 'operator',
  params: IdParams,
  run: (context, { id }) =>
    logged(context, async (tx, log) => {
      const withdrawn = found('Invitation not found', await removeInvitation(tx, id))
      log(withdrawalLine(withdrawn))
    }),
})
