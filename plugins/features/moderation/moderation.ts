import type { Db } from '../../../db/connection/handle.js'
import { deleteAccount } from '../../../db/queries/accounts/deletion.js'
import { findAccount, setSuspended } from '../../../db/queries/accounts/users.js'
import { findChirp } from '../../../db/queries/chirps/reading.js'
import { removeChirp } from '../../../db/queries/chirps/removal.js'
import { BOTH_LOCKS } from '../../../db/queries/locks.js'
import { removeImage } from '../../../db/queries/media/images.js'
import { removeAvatar } from '../../../db/queries/media/media.js'
import { addLogEntry } from '../../../db/queries/moderation/log.js'
import {
  fileReport,
  findOwnerId,
  findReport,
  moveReports,
} from '../../../db/queries/moderation/reports.js'
import { readSiteSettings, writeSiteSettings } from '../../../db/queries/site/values.js'
import type { NewReport, ReportStatus } from '../../../model/moderation.js'
import { STRANGER, type Viewer } from '../../../model/viewer.js'
import { beginErasing } from '../accounts/erasure.js'
import type { MemberContext } from '../context.js'
import { required } from '../input.js'
import { denied, missing } from '../refused.js'

/** Gives the report's id. */
export function report(
  { db, admission, member }: MemberContext,
  { reason, ...target }: NewReport,
): Promise<number> {
  return admission.run('POST /api/reports', async () => {
    const filed = await fileReport(db, member.id, { ...target, reason: required('reason', reason) })
    if (!filed) throw missing(`The reported ${target.kind} was`)
    return filed
  })
}

/** A moderator, or the operator. */
export interface Staff {
  readonly db: Db
  readonly viewer: Viewer
}

type Thing = Pick<NewReport, 'kind' | 'target_id'>
const NOUNS = { chirp: 'Chirp', image: 'Image', user: 'User' }

/** Does `work` and logs what it says that it did, in one transaction. */
function act({ db, viewer }: Staff, work: (tx: Db) => Promise<string>): Promise<void> {
  return db.transaction(async (tx) => {
    const action = await work(tx)
    const moderator = viewer.id ? await findAccount(tx, viewer.id) : null
    if (moderator !== null && !moderator?.is_moderator)
      throw denied('You are no longer a moderator', 'not_moderator')
    await addLogEntry(tx, moderator?.handle ?? null, action)
  })
}

/** Names whose a thing is, unless it is beyond this person's reach. */
async function ownerName({ viewer }: Staff, tx: Db, ownerId: number | null): Promise<string> {
  const owner = ownerId === null ? undefined : await findAccount(tx, ownerId)
  if (viewer.kind !== 'operator' && owner?.is_moderator)
    throw denied('Only the operator can do that to a moderator')
  if (owner) return `@${owner.handle}`
  return ownerId === null ? 'the operator' : 'a deleted account'
}

function actOn(
  staff: Staff,
  thing: Thing,
  work: (tx: Db, owner: string) => Promise<string>,
): Promise<void> {
  return act(staff, async (tx) => {
    const ownerId = await findOwnerId(tx, staff.viewer, thing)
    if (ownerId === undefined) throw missing(NOUNS[thing.kind])
    return work(tx, await ownerName(staff, tx, ownerId))
  })
}

const REMOVERS = {
  async chirp(tx: Db, id: number, viewer: Viewer) {
    await tx.rows(BOTH_LOCKS)
    const chirp = await findChirp(tx, viewer, id)
    return chirp && removeChirp(tx, chirp)
  },
  image: async (tx: Db, id: number) => (await removeImage(tx, id)) === 'removed',
}

/** Its open reports are resolved with it. */
export function removeContent(staff: Staff, kind: 'chirp' | 'image', id: number): Promise<void> {
  const thing = { kind, target_id: id }
  return actOn(staff, thing, async (tx, owner) => {
    if (!(await REMOVERS[kind](tx, id, staff.viewer))) throw missing(NOUNS[kind])
    await moveReports(tx, thing, 'open', 'resolved')
    return `removed ${kind} ${id} by ${owner}`
  })
}

export function removeMembersAvatar(staff: Staff, id: number): Promise<void> {
  return actOn(staff, { kind: 'user', target_id: id }, async (tx, owner) => {
    await removeAvatar(tx, id)
    return `removed the avatar of ${owner}`
  })
}

export function suspend(
  staff: Staff,
  id: number,
  suspended: boolean,
  hide?: boolean,
): Promise<void> {
  return actOn(staff, { kind: 'user', target_id: id }, async (tx, owner) => {
    const account = await setSuspended(tx, id, suspended, hide)
    return suspended
      ? `suspended ${owner}${account?.hidden ? ', and hid their content' : ''}`
      : `restored ${owner}`
  })
}

/** For the operator. */
export async function expel(staff: Staff, id: number): Promise<void> {
  await actOn(staff, { kind: 'user', target_id: id }, async (tx, owner) => {
    await deleteAccount(tx, id)
    return `deleted the account of ${owner}`
  })
  await beginErasing(staff.db, id)
}

/** The other reports of the same thing go with it. */
export function judge(staff: Staff, reportId: number, status: ReportStatus): Promise<void> {
  return act(staff, async (tx) => {
    const found = await findReport(tx, reportId)
    if (!found) throw missing('Report')
    const owner = await ownerName(staff, tx, found.owner_id)
    await moveReports(tx, found, found.status, status)
    const subject = found.kind === 'user' ? owner : `${found.kind} ${found.target_id} by ${owner}`
    return `${status === 'open' ? 'reopened' : status} the reports of ${subject}`
  })
}

/** There is one announcement at a time. */
export function announce(staff: Staff, chirpId: number, pinned: boolean): Promise<void> {
  return act(staff, async (tx) => {
    if (pinned && !(await findChirp(tx, STRANGER, chirpId))) throw missing('Chirp')
    const isCurrent = (await readSiteSettings(tx)).announcement_id === chirpId
    if (pinned || isCurrent)
      await writeSiteSettings(tx, { announcement_id: pinned ? chirpId : null })
    return `${pinned ? 'pinned' : 'unpinned'} chirp ${chirpId} as the announcement`
  })
}
