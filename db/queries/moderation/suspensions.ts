// `suspended_at` is what ends an account's access, whether it is suspended or has left.
import { and, lte, min, not, sql, type SQL } from 'drizzle-orm'
import type { PgColumn } from 'drizzle-orm/pg-core'
import type { Range } from '../../../model/common.js'
import type { Suspension } from '../../../model/moderation.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { users } from '../../schema/index.js'
import { endAccess } from '../accounts/sessions.js'
import { writeAccount, writeAccounts, type Account } from '../accounts/users.js'
import { handOnGroups } from '../audiences/members.js'
import { freePlacesOf } from '../chirps/rsvps.js'
import { logEvent } from '../events.js'
import { listRows, NOW } from '../rows.js'
import { runJobBy } from '../site/jobs.js'
import { viewerSql } from '../visibility.js'
import { isWithinReach } from './evidence.js'

export const END_SUSPENSIONS_JOB = 'end-suspensions'

const sinceNow = sql`coalesce(${users.suspended_at}, now())`

type Standing = Record<
  'suspended_at' | 'suspended_until' | 'suspension_reason' | 'has_left' | 'hidden',
  PgColumn
>

/** As `isSuspended`, in model/suspensions.ts. */
export const isUnderSuspension = (it: Standing = users): SQL => sql`(${it.suspended_at} is not null
  and (not ${it.has_left} or ${it.hidden} or ${it.suspended_until} is not null or ${it.suspension_reason} is not null))`

const reasonSoFar = sql`coalesce(${users.suspension_reason}, '')`

/** Without `terms`, it restores. `hide` and `reason` are left as they were if not given, and end with the suspension. */
export async function setSuspended(
  tx: Db,
  id: number,
  terms?: Suspension,
): Promise<Account | undefined> {
  if (terms) await freePlacesOf(tx, [id])
  await tx.announce('files')
  await logEvent(tx, { kind: 'suspension', user_id: id })
  return writeAccount(tx, id, {
    suspended_at: terms ? sinceNow : sql`case when ${users.has_left} then ${sinceNow} end`,
    suspended_until: sql`now() + make_interval(secs => ${terms?.expires_in ?? null})`,
    suspension_reason: terms ? terms.reason || reasonSoFar : null,
    hidden: terms ? terms.hide : false,
  })
}

/** One who is hidden stays suspended on coming back. */
export async function setLeft(tx: Db, ids: number[], has_left: boolean): Promise<Account[]> {
  if (!has_left) {
    const suspended_at = sql`case when ${isUnderSuspension()} then ${sinceNow} end`
    return writeAccounts(tx, ids, { has_left, suspended_at })
  }
  await endAccess(tx, ids)
  const accounts = await writeAccounts(tx, ids, {
    has_left,
    suspended_at: sinceNow,
    suspension_reason: sql`case when ${isUnderSuspension()} then ${reasonSoFar} end`,
    is_moderator: false,
    is_admin: false,
  })
  await freePlacesOf(tx, ids)
  await handOnGroups(tx, ids)
  return accounts
}

/** Has the job run again for the next. */
export const endDueSuspensions = (db: Db): Promise<void> =>
  db.transaction(async (tx) => {
    const isDue = and(lte(users.suspended_until, NOW), not(users.deleted))
    const due = await tx.select({ id: users.id }).from(users).where(isDue).for('no key update')
    for (const { id } of due) await setSuspended(tx, id)
    const [next] = await tx
      .select({ at: min(users.suspended_until) })
      .from(users)
      .where(not(users.deleted))
    if (next?.at) await runJobBy(tx, END_SUSPENSIONS_JOB, next.at)
  })

export async function listSuspended(db: Db, staff: Viewer, range: Range): Promise<Account[]> {
  const isListed = and(
    isUnderSuspension(),
    not(users.deleted),
    isWithinReach(viewerSql(staff), users.is_moderator),
  )
  return listRows(db, users, range, isListed)
}
