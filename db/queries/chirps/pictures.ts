// A chirp holds a copy of its pictures' details, which these keep in step.
import { and, eq, inArray, isNull, notInArray, or, sql } from 'drizzle-orm'
import type { PostedMedia } from '../../../model/chirps.js'
import type { Range } from '../../../model/common.js'
import type { Media } from '../../../model/media.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import { toIsoTime } from '../../schema/columns.js'
import { chirps, events, media } from '../../schema/index.js'
import { insertInto, list, pick, update } from '../clauses.js'
import { underLocks } from '../locks.js'
import { moveFile, newFileName } from '../media/files.js'
import { isOwn, removeMediaWhere, SHOWN } from '../media/media.js'
import { onePage } from '../range.js'
import { chirp, chirpWithId, wantedChirps } from '../visibility.js'
import { authorWithId } from './columns.js'
import { PAGE } from './reading.js'

/**
 * Makes `ids` a chirp's pictures, and deletes any others that it had. Call it in the transaction that posts or edits it.
 * Undefined unless each is its author's and in no other chirp; the caller must then roll back.
 */
export async function attachMedia(
  tx: Db,
  { id, author_id }: { id: number; author_id: number },
  ids: number[],
): Promise<Media[] | undefined> {
  const isFree = or(isNull(media.chirp_id), eq(media.chirp_id, id))
  const attached = await tx
    .update(media)
    .set({ chirp_id: id })
    .where(and(inArray(media.id, ids), isOwn(author_id), isFree))
    .returning(SHOWN)
  if (attached.length < ids.length) return undefined
  attached.sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id))
  await removeMediaWhere(tx, and(eq(media.chirp_id, id), notInArray(media.id, ids)))
  await tx
    .update(chirps)
    .set({ media: ids.length > 0 ? attached : null })
    .where(eq(chirps.id, id))
  return attached
}

/** Takes a chirp's pictures back as unposted uploads. They get new addresses, so that the published ones stop working. */
export async function detachMedia(tx: Db, chirpId: number): Promise<Media[]> {
  const [found] = await tx
    .select({ media: chirps.media })
    .from(chirps)
    .where(eq(chirps.id, chirpId))
  const detached: Media[] = []
  for (const picture of found?.media ?? []) {
    const name = newFileName()
    const rename = (path: string): string => path.replace(/[0-9a-f]{32}/, name)
    const paths = { url: rename(picture.url), preview_url: rename(picture.preview_url) }
    for (const path of [picture.url, picture.preview_url]) await moveFile(tx, path, rename(path))
    await tx
      .update(media)
      .set({ ...paths, chirp_id: null, created_at: sql`now()` })
      .where(eq(media.id, picture.id))
    detached.push({ ...picture, ...paths })
  }
  if (detached.length > 0) await tx.announce('files')
  return detached
}

const DESCRIBE = statement(
  { id: 'bigint', ownerId: 'bigint', altText: 'text' },
  ({ id, ownerId, altText }) => {
    const copy = sql`(
      select jsonb_agg(case when (picture->'id')::bigint = ${id} then to_jsonb(described) - 'chirp_id' else picture end order by place)
      from jsonb_array_elements(${chirps.media}) with ordinality shown (picture, place), described)`
    return sql<Media>`
      with described as (
        ${update(media, { alt_text: altText })} where ${media.id} = ${id} and ${isOwn(ownerId)}
        returning ${list({ ...SHOWN, chirp_id: media.chirp_id })}),
      copied as (${update(chirps, { media: copy })} where ${chirps.id} = (select chirp_id from described)),
      logged as (${insertInto(events, { kind: 'description', user_id: ownerId, chirp_id: sql`chirp_id` })} from described where chirp_id is not null)
      table described`
  },
)

export async function describeMedia(
  db: Db,
  ownerId: number,
  id: number,
  altText: string,
): Promise<Media | undefined> {
  const [described] = await underLocks(db, DESCRIBE({ id, ownerId, altText }))
  db.announceSoon('events')
  return described
}

const POSTED = statement(
  PAGE,
  ({ viewer, range }) => sql<PostedMedia>`
    select ${list({ ...SHOWN, chirp_id: chirp.id, ...pick(chirp, ['warning', 'created_at', 'author_id']), author: authorWithId(chirp.author_id) })}
    from ${media} cross join ${chirpWithId(wantedChirps(viewer), media.chirp_id)}
    where ${media.chirp_id} is not null and ${onePage(media.id, range)}`,
)

export async function listPostedMedia(
  db: Db,
  viewer: Viewer,
  range: Range,
): Promise<PostedMedia[]> {
  return (await db.rows(POSTED({ viewer, range }))).map((row) => ({
    ...row,
    warning: row.warning ?? undefined,
    created_at: toIsoTime(row.created_at),
  }))
}
