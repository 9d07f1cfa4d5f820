import type { FastifyRequest } from 'fastify'
import type { Db } from '../../../../db/connection/handle.js'
import {
  countInvitations,
  findKnown,
  inviteAll,
} from '../../../../db/queries/accounts/invitations.js'
import { SETTINGS_LOCK } from '../../../../db/queries/locks.js'
import { emailKey } from '../../../../model/accounts.js'
import { MAX_INVITATIONS, MAX_LIST_BYTES } from '../../../../model/bounds.js'
import { Imported, ImportQuery } from '../../../../model/invitations.js'
import { phrase, type Phrase, type Translate } from '../../../../model/words.js'
import { randomPassword } from '../../../../plugins/auth/secrets.js'
import { tooMany } from '../../../../plugins/http/errors/http-error.js'
import { wordsOf } from '../../../../plugins/http/requests/languages.js'
import { httpOperation, type Terms } from '../../../../plugins/operations/operation.js'
import { readList } from '../../../../plugins/people-lists/index.js'
import type { List, Person } from '../../../../plugins/people-lists/table.js'
import { logged } from '../_log.js'
import { invitationLetter, notAnAddress, requireSignUps, whyKnown } from '../invitations.js'

const siteIsFull = tooMany(
  'A site can have {max, plural, one {{max} invitation} other {{max} invitations}} at once',
  MAX_INVITATIONS,
)

export async function sortOut(
  db: Db,
  { people: listed, layout }: List,
  t: Translate,
): Promise<Imported> {
  const emails = listed.flatMap((it) => (it.isValid ? it.email : []))
  const known = await findKnown(db, emails)
  const firstRows = new Map<string, number>()
  const outcome: Imported = { invited: [], skipped: [], layout }
  function reasonToSkip({ email, isValid, isSpare, row }: Person): Phrase | undefined {
    if (!isValid) return email ? notAnAddress(email) : phrase('No address')
    if (isSpare) return phrase('{email} is a second address, and only the first is used', { email })
    const key = emailKey(email)
    if (firstRows.has(key))
      return phrase('{email} is a repeat of row {row}', { email, row: firstRows.get(key) })
    firstRows.set(key, row)
    return whyKnown(known, email)
  }
  for (const person of listed) {
    const reason = reasonToSkip(person)
    if (reason) outcome.skipped.push({ row: person.row, reason: t(reason) })
    else outcome.invited.push({ email: person.email, name: person.name })
  }
  return outcome
}

/** For an operation whose body is a list of people, which `readSentList` reads. */
export const TAKES_A_LIST = {
  method: 'POST',
  description:
    'The body is the file itself: .xlsx, CSV, or a mail program’s addresses. Text that is not UTF-8 needs a byte-order mark, or `charset` in its content type.',
  access: 'operator',
  workload: 'pictures',
  deadlineSeconds: 60,
  parseBody: (_, bytes) => bytes,
  route: { bodyLimit: MAX_LIST_BYTES },
} satisfies Terms

export function readSentList({ query, headers, body }: FastifyRequest): Promise<List> {
  const charset = /;\s*charset="?([^\s";]+)/i.exec(headers['content-type'] ?? '')?.[1]
  return readList({ ...(query as ImportQuery), bytes: (body ?? Buffer.of()) as Buffer, charset })
}

export const importPeople = httpOperation({
  ...TAKES_A_LIST,
  summary: 'Invite everyone in a list',
  query: ImportQuery,
  reply: Imported,
  async serve(request) {
    const { db, server, query } = request
    const listed = await readSentList(request)
    if (query.dry_run) return sortOut(db, listed, wordsOf(request))
    return logged(request, async (tx, log) => {
      // So that two imports at once invite nobody twice.
      await tx.rows(SETTINGS_LOCK)
      requireSignUps(server)
      const outcome = await sortOut(tx, listed, wordsOf(request))
      const invited = outcome.invited.map((it) => ({ ...it, code: randomPassword() }))
      if (invited.length === 0) return outcome
      if ((await countInvitations(tx)) + invited.length > MAX_INVITATIONS) throw siteIsFull
      await inviteAll(tx, invited, server.mail.isOn)
      if (server.mail.isOn) await server.mail.queueMailing(tx, invited.map(invitationLetter))
      log(
        phrase('{actor} invited {count, plural, one {# person} other {# people}} from a list', {
          count: invited.length,
        }),
      )
      return outcome
    })
  },
})
