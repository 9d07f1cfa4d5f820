// What reporters saw, which is kept whatever its author does to it afterwards.
import { and, eq, sql, type SQL } from 'drizzle-orm'
import { EVIDENCE_DAYS, MAX_EVIDENCE_BYTES } from '../../../model/bounds.js'
import type { Db } from '../../connection/handle.js'
import { evidence, files, reports, users } from '../../schema/index.js'

const isFull = sql`(select coalesce(sum(octet_length(content)), 0) from ${evidence}) >= ${MAX_EVIDENCE_BYTES}`

/** A statement that copies the pictures of `reported`, a table with `owner_id` and `media`. */
export const copyPictures = (reported: SQL): SQL => sql`
  insert into ${evidence} (media_id, owner_id, path, content)
  select media_id, owner_id, path, content from ${reported}, jsonb_array_elements(media) picture
  join ${files} on path = picture->>'url'
  where not ${isFull} order by media_id
  on conflict (media_id) do update set reported_at = now()`

export async function isEvidenceFull(db: Db): Promise<boolean> {
  return (await db.execute(sql`select where ${isFull}`)).length > 0
}

/** What moderators have posted is for the operator alone. */
export async function findEvidence(
  db: Db,
  forModerator: boolean,
  mediaId: number,
): Promise<{ path: string; content: Buffer } | undefined> {
  const [found] = await db
    .select({ path: evidence.path, content: evidence.content })
    .from(evidence)
    .leftJoin(users, eq(users.id, evidence.owner_id))
    .where(
      and(
        eq(evidence.media_id, mediaId),
        forModerator ? sql`${users.is_moderator} is not true` : undefined,
      ),
    )
  return found
}

const isLongClosed = sql`closed_at < now() - make_interval(days => ${EVIDENCE_DAYS})`
const isGone = (member: SQL): SQL => sql`not exists (select from ${users} where id = ${member})`

/** Reports that are only a record now, and of an account that has been deleted. */
export const orphanedReports = sql`${isLongClosed}
  and (${isGone(sql`reporter_id`)} or owner_id is not null and ${isGone(sql`owner_id`)})`

/** The hour is for a report that is just being filed. */
export const unreportedPictures = sql`reported_at < now() - interval '1 hour' and media_id not in (
  select (picture->>'id')::bigint from ${reports}, jsonb_array_elements(media) picture)`

export async function expireEvidence(db: Db): Promise<void> {
  await db
    .update(reports)
    .set({ excerpt: null, media: null })
    .where(sql`${isLongClosed} and excerpt is not null`)
}
