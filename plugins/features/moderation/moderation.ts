import type { Db } from '../../../db/connection/handle.js'
import { deleteAccount } from '../../../db/queries/accounts/deletion.js'
import { findAccount, lockAccount } from '../../../db/queries/accounts/users.js'
import { findChirp } from '../../../db/queries/chirps/reading.js'
import { removeChirp } from '../../../db/queries/chirps/removal.js'
import { setLocked } from '../../../db/queries/chirps/threads.js'
import { BOTH_LOCKS } from '../../../db/queries/locks.js'
import { removeImage } from '../../../db/queries/media/images.js'
import { removeAvatar } from '../../../db/queries/media/media.js'
import { addNotice } from '../../../db/queries/moderation/notices.js'
import {
  fileReport,
  findReport,
  findTarget,
  moveReports,
} from '../../../db/queries/moderation/reports.js'
import { MAX_REASON_LENGTH } from '../../../model/bounds.js'
import { audienceOf, excerptOf } from '../../../model/chirp-summary.js'
import { isBlank } from '../../../model/chirp-text.js'
import type { NewReport, Removal, ReportStatus } from '../../../model/moderation.js'
import { asActor, OPERATOR } from '../../../model/viewer.js'
import type { Mail } from '../../mail/index.js'
import { beginErasing } from '../accounts/erasure.js'
import type { MemberContext } from '../context.js'
import { required } from '../input.js'
import { denied, missing } from '../refused.js'
import { logged, type Staff } from './log.js'

/** Staff who can tell a member what they have done. */
export type Moderator = Staff & { readonly server: { mail: Mail } }

/** Gives the report's id. */
export function report(
  { db, admission, member }: MemberContext,
  { reason, ...target }: NewReport,
): Promise<number> {
  return admission.run('POST /api/reports', async () => {
    const filed = await fileReport(db, asActor(member), {
      ...target,
      reason: required('reason', reason),
    })
    if (!filed) throw missing(`The reported ${target.kind} was`)
    return filed
  })
}

type Thing = Pick<NewReport, 'kind' | 'target_id'>
const NOUNS = { chirp: 'Chirp', image: 'Image', user: 'User' }
const EXCERPT_LENGTH = 200

/** Names whose a thing is, unless it is beyond this person's reach. */
async function ownerName({ viewer }: Staff, tx: Db, ownerId: number | null): Promise<string> {
  const owner = ownerId === null ? undefined : await findAccount(tx, ownerId)
  if (viewer.kind !== 'operator' && owner?.is_moderator)
    throw denied('Only the operator can do that to a moderator')
  if (owner) return `@${owner.handle}`
  return ownerId === null ? 'the operator' : 'a deleted account'
}

interface Target {
  /** Its owner, as the log names them. */
  owner: string
  ownerId: number | null
  excerpt: string
}

/** Logs what `work` gives. Being in a private group gives a moderator no powers there, so they see what the operator does. */
export function actOn(
  staff: Staff,
  thing: Thing,
  work: (tx: Db, target: Target) => Promise<string>,
): Promise<void> {
  return logged(staff, async (tx, log) => {
    const found = await findTarget(tx, OPERATOR, thing)
    if (!found) throw missing(NOUNS[thing.kind])
    const owner = await ownerName(staff, tx, found.owner_id)
    const excerpt = excerptOf(found.excerpt, EXCERPT_LENGTH)
    log(await work(tx, { owner, ownerId: found.owner_id, excerpt }))
  })
}

export const because = ({ reason = '' }: Removal): string =>
  isBlank(reason) ? '' : `. Reason: ${excerptOf(reason, MAX_REASON_LENGTH)}`

/** In the web app, and by mail. */
export async function tell(
  { server }: Moderator,
  tx: Db,
  userId: number | null,
  text: string,
): Promise<void> {
  if (userId === null) return
  await addNotice(tx, userId, text)
  await server.mail.queue(tx, { kind: 'moderation', userId, text })
}

const REMOVERS = {
  async chirp(tx: Db, id: number) {
    await tx.rows(BOTH_LOCKS)
    const chirp = await findChirp(tx, OPERATOR, id)
    return chirp && (await removeChirp(tx, chirp)) && { isPrivate: !!audienceOf(chirp) }
  },
  image: async (tx: Db, id: number) =>
    (await removeImage(tx, id)) === 'removed' && { isPrivate: false },
}

/** Its open reports are resolved with it. */
export function removeContent(
  staff: Moderator,
  kind: 'chirp' | 'image',
  id: number,
  terms: Removal,
): Promise<void> {
  const thing = { kind, target_id: id }
  return actOn(staff, thing, async (tx, { owner, ownerId, excerpt }) => {
    const removed = await REMOVERS[kind](tx, id)
    if (!removed) throw missing(NOUNS[kind])
    await moveReports(tx, thing, 'open', 'resolved')
    const details = `“${excerpt}”${because(terms)}`
    await tell(staff, tx, ownerId, `A moderator removed your ${kind}: ${details}`)
    return `removed ${kind} ${id} by ${owner}${removed.isPrivate ? because(terms) : `: ${details}`}`
  })
}

export function removeMembersAvatar(staff: Moderator, id: number, terms: Removal): Promise<void> {
  return actOn(staff, { kind: 'user', target_id: id }, async (tx, { owner }) => {
    if ((await lockAccount(tx, id))?.avatar_url)
      await tell(staff, tx, id, `A moderator removed your avatar${because(terms)}`)
    await removeAvatar(tx, id)
    return `removed the avatar of ${owner}${because(terms)}`
  })
}

/** For the operator. */
export async function expel(staff: Staff, id: number): Promise<void> {
  await actOn(staff, { kind: 'user', target_id: id }, async (tx, { owner }) => {
    await deleteAccount(tx, id)
    return `deleted the account of ${owner}`
  })
  await beginErasing(staff.db, id)
}

/** The other reports of the same thing go with it. */
export function judge(staff: Staff, reportId: number, status: ReportStatus): Promise<void> {
  return logged(staff, async (tx, log) => {
    const found = await findReport(tx, reportId)
    if (!found) throw missing('Report')
    const owner = await ownerName(staff, tx, found.owner_id)
    await moveReports(tx, found, found.status, status)
    const subject = found.kind === 'user' ? owner : `${found.kind} ${found.target_id} by ${owner}`
    log(`${status === 'open' ? 'reopened' : status} the reports of ${subject}`)
  })
}

/** The whole thread that the chirp is in. */
export function lockThread(staff: Staff, chirpId: number, locked: boolean): Promise<void> {
  return logged(staff, async (tx, log) => {
    await tx.rows(BOTH_LOCKS)
    const chirp = await findChirp(tx, OPERATOR, chirpId)
    if (!chirp) throw missing('Chirp')
    const threadId = chirp.thread_id ?? chirp.id
    await setLocked(tx, threadId, locked, audienceOf(chirp))
    log(`${locked ? 'locked' : 'unlocked'} the thread of chirp ${threadId}`)
  })
}
