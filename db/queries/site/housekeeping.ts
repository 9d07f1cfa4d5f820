import { lt, sql } from 'drizzle-orm'
import type { Db } from '../../connection/handle.js'
import {
  apps,
  audiences,
  authorizationCodes,
  events,
  evidence,
  fanouts,
  heldHandles,
  idempotencyKeys,
  invitations,
  jobs,
  lockedThreads,
  media,
  moderationLog,
  oneTimeTokens,
  previews,
  reports,
  sessions,
  tombstones,
  users,
} from '../../schema/index.js'
import { abandoned } from '../accounts/apps.js'
import { spentInvitations } from '../accounts/invitations.js'
import { spentPreviews } from '../chirps/cards.js'
import { expiredEvents } from '../events.js'
import { expireEvidence, orphanedReports, unreportedPictures } from '../moderation/evidence.js'
import { NOW } from '../rows.js'
import { isExpiredKey } from './idempotency.js'
import { forgettable } from './jobs.js'
import { removeValue } from './values.js'

const SWEEP_BATCH = 10_000

const unposted = sql`${media.chirp_id} is null and not ${media.is_avatar} and ${media.created_at} < now() - interval '1 day'`

const EXPIRED = [
  ...[sessions, oneTimeTokens, authorizationCodes, heldHandles].map(
    (table) => [table, lt(table.expires_at, NOW)] as const,
  ),
  [idempotencyKeys, isExpiredKey],
  [events, expiredEvents],
  [invitations, spentInvitations],
  [apps, abandoned],
  [moderationLog, sql`${moderationLog.created_at} < now() - interval '1 year'`],
  // A picture takes far longer to delete than a row.
  [media, unposted, 100],
  [previews, spentPreviews, 100],
  [reports, orphanedReports],
  [evidence, unreportedPictures, 100],
  [jobs, forgettable],
] as const

/** Deletes expired rows, in batches small enough to finish within a statement's time. */
export async function sweepExpired(db: Db): Promise<void> {
  await expireEvidence(db)
  for (const [table, expired, size = SWEEP_BATCH] of EXPIRED) {
    const batch = sql`
      delete from ${table}
      where ctid = any(array(select ctid from ${table} where ${expired} limit ${size}))`
    while ((await db.execute(batch)).count === size);
  }
}

/** Empties everything that members made, and restarts ids. */
export async function eraseCommunity(db: Db): Promise<void> {
  await db.execute(
    sql`truncate ${users}, ${audiences}, ${events}, ${fanouts}, ${tombstones}, ${lockedThreads}, ${moderationLog}, ${reports}, ${evidence}, ${previews}, ${idempotencyKeys} restart identity cascade`,
  )
  await db.transaction((tx) => removeValue(tx, 'logo_url').then(() => tx.announce('site')))
}
