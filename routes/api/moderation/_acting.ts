// What every act of a moderator or of the operator on a member's things has in common.
import type { Db } from '../../../db/connection/handle.js'
import { findAccount, isLastAdministrator } from '../../../db/queries/accounts/users.js'
import { addNotice } from '../../../db/queries/moderation/notices.js'
import { findTarget, moveReports, type Thing } from '../../../db/queries/moderation/reports.js'
import { MAX_REASON_LENGTH } from '../../../model/bounds.js'
import { excerptOf } from '../../../model/chirp-summary.js'
import { isBlank } from '../../../model/chirp-text.js'
import { IdParams } from '../../../model/common.js'
import { Removal } from '../../../model/moderation.js'
import { OPERATOR } from '../../../model/viewer.js'
import { phrase, type Phrase, type Values, type Words } from '../../../model/words.js'
import { conflict, denied, found } from '../../../plugins/http/errors/http-error.js'
import { operation, type Operation } from '../../../plugins/operations/operation.js'
import { logged, type Staff } from '../../admin/api/_log.js'

const NOT_FOUND = {
  chirp: phrase('Chirp not found'),
  image: phrase('Image not found'),
  user: phrase('User not found'),
}
const EXCERPT_LENGTH = 200

/** Names whose a thing is, unless it is beyond this person's reach. */
export async function ownerName({ viewer }: Staff, tx: Db, ownerId: number | null): Promise<Words> {
  const owner = ownerId === null ? undefined : await findAccount(tx, ownerId)
  if (viewer.kind !== 'operator' && owner?.is_moderator)
    throw denied('Only an administrator can do that to a moderator')
  if (owner) return `@${owner.handle}`
  return ownerId === null ? phrase('the operator') : phrase('a deleted account')
}

/** Before an act that would end `id`'s powers, under both locks. Whoever has the operator's password cannot be shut out by it. */
export async function keepAnAdministrator({ member }: Staff, tx: Db, id: number): Promise<void> {
  if (member && (await isLastAdministrator(tx, id)))
    throw conflict(
      'That would leave the site with no administrator. Appoint another first',
      'last_administrator',
    )
}

interface Target {
  /** Its owner, as the log names them. */
  owner: Words
  ownerId: number | null
  excerpt: string
}

/** Logs what `work` gives, if anything. Being in a private group gives a moderator no powers there, so they see what the operator does. */
export function actOn(
  staff: Staff,
  thing: Thing,
  work: (tx: Db, target: Target) => Promise<Phrase | undefined>,
): Promise<void> {
  return logged(staff, async (tx, log) => {
    const target = await findTarget(tx, OPERATOR, thing)
    const { owner_id: ownerId, excerpt } = found(NOT_FOUND[thing.kind], target)
    const owner = await ownerName(staff, tx, ownerId)
    const line = await work(tx, { owner, ownerId, excerpt: excerptOf(excerpt, EXCERPT_LENGTH) })
    if (line) log(line)
  })
}

/** Follows a sentence with the moderator's reason, if they gave one. */
export const withReason = (sentence: Phrase, { reason = '' }: Removal): Phrase =>
  isBlank(reason)
    ? sentence
    : phrase('{sentence}. Reason: {reason}', {
        sentence,
        reason: excerptOf(reason, MAX_REASON_LENGTH),
      })

/** The values for a message that says `{time} ({city} time)`. */
export function siteTime({ server }: Pick<Staff, 'server'>, at: string): Values {
  const timeZone = server.site.settings.time_zone
  return { time: { at, timeZone }, city: timeZone.replace(/.*\//, '').replaceAll('_', ' ') }
}

/** In the web app, and by mail. */
export async function tell(
  { server }: Staff,
  tx: Db,
  userId: number | null,
  text: Phrase,
): Promise<void> {
  if (userId === null) return
  await addNotice(tx, userId, text)
  await server.mail.queue(tx, { kind: 'moderation', userId, text })
}

/** The log keeps no text of what was private. */
function removalLine(kind: 'chirp' | 'image', isPrivate: boolean, which: Values, excerpt: string) {
  if (kind === 'image')
    return phrase('{actor} removed image {id} by {name}: “{excerpt}”', { ...which, excerpt })
  return isPrivate
    ? phrase('{actor} removed chirp {id} by {name}', which)
    : phrase('{actor} removed chirp {id} by {name}: “{excerpt}”', { ...which, excerpt })
}

/** `remove` gives nothing if the thing has gone. */
export const takingDown = (
  kind: 'chirp' | 'image',
  remove: (tx: Db, id: number) => Promise<{ isPrivate: boolean } | false | undefined>,
): Operation<{ id: number } & Removal, void> =>
  operation({
    method: 'DELETE',
    summary: `Remove a member’s ${kind}, tell them, and resolve its reports`,
    access: 'moderator',
    params: IdParams,
    body: Removal,
    run(context, { id, ...terms }) {
      const thing = { kind, target_id: id }
      return actOn(context, thing, async (tx, { owner, ownerId, excerpt }) => {
        const { isPrivate } = found(NOT_FOUND[kind], await remove(tx, id))
        await moveReports(tx, thing, 'open', 'resolved')

        const told =
          kind === 'chirp'
            ? phrase('A moderator removed your chirp: “{excerpt}”', { excerpt })
            : phrase('A moderator removed your image: “{excerpt}”', { excerpt })
        await tell(context, tx, ownerId, withReason(told, terms))
        return withReason(removalLine(kind, isPrivate, { id, name: owner }, excerpt), terms)
      })
    },
  })
