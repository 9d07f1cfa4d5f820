// What reporters saw, which is kept whatever its author does to it afterwards.
import { and, eq, sql, type Column, type SQL } from 'drizzle-orm'
import { EVIDENCE_DAYS, MAX_EVIDENCE_BYTES } from '../../../model/bounds.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { evidence, files, media, reports, users } from '../../schema/index.js'
import { holds, visibleChirps } from '../chirps/sources.js'
import { insertInto, list, names, pick } from '../clauses.js'
import { PIECE_BYTES, piecePath } from '../media/files.js'
import { SHOWN } from '../media/media.js'
import { isTrue } from '../rows.js'
import { viewerSql, type ViewerSql } from '../visibility.js'

const keptBytes = sql`(select coalesce(sum(octet_length(${evidence.content})), 0) from ${evidence})`
const isFull = sql`${keptBytes} >= ${MAX_EVIDENCE_BYTES}`
/** The rest is left for pictures, which a few videos would otherwise shut out. */
const MAX_BYTES_WITH_VIDEOS = 0.75 * MAX_EVIDENCE_BYTES

const COPIED = pick(files, ['media_id', 'path', 'content'])
const OR_RENEW = sql`on conflict (${names(evidence.media_id, evidence.piece)}) do update set ${names(evidence.reported_at)} = now()`

/** A statement that copies the pictures and stills of `reported`, a table with `owner_id` and `media`. */
export const copyPictures = (reported: SQL): SQL => sql`
  ${insertInto(evidence, { ...COPIED, owner_id: sql`${reported}.owner_id` })}
  from ${reported}, jsonb_array_elements(${reported}.media) picture join ${files} on ${files.path} = picture->>(case picture->>'type' when 'video' then 'preview_url' else 'url' end)
  where not ${isFull} order by ${files.media_id} ${OR_RENEW}`

/** Copies a report's videos, where there is room. It goes a piece at a time, so that no statement is long. */
export async function copyVideos(db: Db, reportId: number): Promise<void> {
  const videos = await db.execute<{ id: number; url: string; bytes: number }>(sql`
    select ${list(pick(media, ['id', 'url', 'bytes']))}
    from ${reports}, jsonb_array_elements(${reports.media}) shown join ${media} on ${media.id} = (shown->'id')::bigint
    where ${reports.id} = ${reportId} and shown->>'type' = 'video'`)
  for (const { id, url, bytes } of videos) {
    if (!(await isTrue(db, sql`${keptBytes} + ${bytes} <= ${MAX_BYTES_WITH_VIDEOS}`))) continue
    for (let piece = 0; piece * PIECE_BYTES < bytes; piece++)
      await db.execute(sql`
        ${insertInto(evidence, { ...COPIED, owner_id: media.owner_id, piece: sql`${piece + 1}::int` })}
        from ${files}, ${media} where ${media.id} = ${id} and ${files.path} = ${piecePath(url, piece)} ${OR_RENEW}`)
  }
}

export const isEvidenceFull = (db: Db): Promise<boolean> => isTrue(db, isFull)

/** Reports of what moderators have posted are for the operator alone. */
export const isWithinReach = (staff: ViewerSql, isByModerator: Column): SQL =>
  sql`(${staff.kind} = 'operator' or ${isByModerator} is not true)`

/** A reported picture, or one of a hidden member's, which is not served at its own address. `piece` is as in the table. */
export async function findEvidence(
  db: Db,
  staff: Viewer,
  mediaId: number,
  piece: number,
): Promise<{ path: string; content: Buffer } | undefined> {
  const viewer = viewerSql(staff)
  const path = piece
    ? sql`case when ${SHOWN.type} = 'video' then ${media.url} || ${piecePath('', piece - 1)} end`
    : sql`case when ${SHOWN.type} = 'video' then ${media.preview_url} else ${media.url} end`
  const isAsked = and(eq(evidence.media_id, mediaId), eq(evidence.piece, piece))
  const kept = db
    .select(pick(evidence, ['path', 'content']))
    .from(evidence)
    .leftJoin(users, eq(users.id, evidence.owner_id))
    .where(and(isAsked, isWithinReach(viewer, users.is_moderator)))
  const hidden = db
    .select(pick(files, ['path', 'content']))
    .from(media)
    .innerJoin(files, eq(files.path, path))
    .innerJoin(users, eq(users.id, media.owner_id))
    .where(and(eq(media.id, mediaId), users.hidden, holds(visibleChirps(viewer), media.chirp_id)))
  return (await kept.unionAll(hidden).limit(1))[0]
}

const isLongClosed = sql`${reports.closed_at} < now() - make_interval(days => ${EVIDENCE_DAYS})`
const isGone = (member: Column): SQL =>
  sql`not exists (select from ${users} where ${users.id} = ${member})`

/** Reports that are only a record now, and of an account that has been deleted. */
export const orphanedReports = sql`${isLongClosed}
  and (${isGone(reports.reporter_id)} or ${reports.owner_id} is not null and ${isGone(reports.owner_id)})`

/** The hour is for a report that is just being filed. */
export const unreportedPictures = sql`${evidence.reported_at} < now() - interval '1 hour' and ${evidence.media_id} not in (
  select (picture->'id')::bigint from ${reports}, jsonb_array_elements(${reports.media}) picture)`

export async function expireEvidence(db: Db): Promise<void> {
  await db
    .update(reports)
    .set({ excerpt: null, media: null })
    .where(sql`${isLongClosed} and ${reports.excerpt} is not null`)
}
