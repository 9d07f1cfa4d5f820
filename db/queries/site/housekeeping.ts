import { sql } from 'drizzle-orm'
import type { Db } from '../../connection/handle.js'
import * as schema from '../../schema/index.js'
import { abandoned } from '../accounts/apps.js'
import { KEY_LIFETIME } from '../chirps/posting.js'
import { expireEvidence, orphanedReports, unreportedPictures } from '../moderation/evidence.js'
import { usable } from '../accounts/invitations.js'
import { forgettable } from './jobs.js'
import { writeSiteSettings } from './values.js'

const SWEEP_BATCH = 10_000

const EXPIRED = [
  [schema.sessions, sql`expires_at < now()`],
  [schema.idempotencyKeys, sql`created_at < now() - ${sql.raw(KEY_LIFETIME)}`],
  [schema.deletions, sql`created_at < now() - interval '1 day'`],
  [schema.invitations, sql`not ${usable}`],
  [schema.oneTimeTokens, sql`expires_at < now()`],
  [schema.authorizationCodes, sql`expires_at < now()`],
  [schema.apps, abandoned],
  [schema.moderationLog, sql`created_at < now() - interval '1 year'`],
  [schema.heldHandles, sql`expires_at < now()`],
  // A picture takes far longer to delete than a row.
  [
    schema.media,
    sql`chirp_id is null and not is_avatar and created_at < now() - interval '1 day'`,
    100,
  ],
  [schema.reports, orphanedReports],
  [schema.evidence, unreportedPictures, 100],
  [schema.jobs, forgettable],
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
    sql`truncate ${schema.users}, ${schema.deletions}, ${schema.tombstones}, ${schema.moderationLog}, ${schema.reports}, ${schema.evidence} restart identity cascade`,
  )
  await db.transaction((tx) => writeSiteSettings(tx, { logo_url: null, announcement_id: null }))
}
