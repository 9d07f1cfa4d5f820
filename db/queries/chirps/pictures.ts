// A chirp holds a copy of its pictures' details, which these keep in step.
import { and, eq, inArray, isNull, notInArray, or, sql } from 'drizzle-orm'
import { audienceOf } from '../../../model/chirp-summary.js'
import type { Chirp, PostedMedia } from '../../../model/chirps.js'
import type { Range } from '../../../model/common.js'
import { isPrivateFile, PRIVATE_MARK, type Media } from '../../../model/media.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import { toIsoTime } from '../../schema/columns.js'
import { chirps, events, media } from '../../schema/index.js'
import { insertInto, list, pick, update } from '../clauses.js'
import { underLocks } from '../locks.js'
import { moveFile, newFileName } from '../media/files.js'
import { isInReach, isOwn, removeMediaWhere, SHOWN } from '../media/media.js'
import { onePage } from '../range.js'
import { chirp, chirpWithId, siteChirps, VIEWER } from '../visibility.js'
import { authorWithId } from './columns.js'
import { PAGE } from './reading.js'

/**
 * Makes `ids` a chirp's pictures, and deletes any others that it had. Call it in the transaction that posts or edits it.
 * Undefined unless each is its author's and in no other chirp; the caller must then roll back.
 */
export async function attachMedia(
  tx: Db,
  posted: Pick<Chirp, 'id' | 'author_id' | 'group_id' | 'conversation_id'>,
  ids: number[],
): Promise<Media[] | undefined> {
  const { id, author_id } = posted
  const isPrivate = !!audienceOf(posted)
  const isFree = or(isNull(media.chirp_id), eq(media.chirp_id, id))
  const attached = await tx
    .update(media)
    .set({ chirp_id: id })
    .where(and(inArray(media.id, ids), isOwn(author_id), isFree))
    .returning(SHOWN)
  if (attached.length < ids.length) return undefined
  attached.sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id))
  for (const [at, picture] of attached.entries()) {
    if (isPrivateFile(picture.url) !== isPrivate)
      attached[at] = await readdress(tx, picture, isPrivate)
  }
  await removeMediaWhere(tx, and(eq(media.chirp_id, id), notInArray(media.id, ids)))
  await tx
    .update(chirps)
    .set({ media: ids.length > 0 ? attached : null })
    .where(eq(chirps.id, id))
  return attached
}

/** Gives a picture new addresses, so that those it had stop working. */
async function readdress(tx: Db, picture: Media, isPrivate: boolean): Promise<Media> {
  const name = newFileName() + (isPrivate ? PRIVATE_MARK : '')
  const rename = (path: string): string =>
    path.replace(PRIVATE_MARK, '').replace(/[0-9a-f]{32}/, name)
  const paths = { url: rename(picture.url), preview_url: rename(picture.preview_url) }
  for (const path of [picture.url, picture.preview_url]) await moveFile(tx, path, rename(path))
  await tx.update(media).set(paths).where(eq(media.id, picture.id))
  await tx.announce('files')
  return { ...picture, ...paths }
}

/** Takes a chirp's pictures back as unposted uploads. */
export async function detachMedia(tx: Db, chirpId: number): Promise<Media[]> {
  const [found] = await tx
    .select({ media: chirps.media })
    .from(chirps)
    .where(eq(chirps.id, chirpId))
  await tx
    .update(media)
    .set({ chirp_id: null, created_at: sql`now()` })
    .where(eq(media.chirp_id, chirpId))
  const detached: Media[] = []
  for (const picture of found?.media ?? [])
    detached.push(await readdress(tx, picture, isPrivateFile(picture.url)))
  return detached
}

const DESCRIBE = statement(
  { id: 'bigint', owner: VIEWER, altText: 'text' },
  ({ id, owner, altText }) => {
    const copy = sql`(
      select jsonb_agg(case when (picture->'id')::bigint = ${id} then to_jsonb(described) - 'chirp_id' else picture end order by place)
      from jsonb_array_elements(${chirps.media}) with ordinality shown (picture, place), described)`
    return sql<Media>`
      with described as (
        ${update(media, { alt_text: altText })} where ${media.id} = ${id} and ${isInReach(owner)}
        returning ${list({ ...SHOWN, chirp_id: media.chirp_id })}),
      copied as (${update(chirps, { media: copy })} where ${chirps.id} = (select chirp_id from described) returning id, audience_id),
      logged as (${insertInto(events, { kind: 'description', user_id: owner.id, chirp_id: sql`id`, audience_id: sql`audience_id` })} from copied)
      table described`
  },
)

export async function describeMedia(
  db: Db,
  owner: Viewer,
  id: number,
  altText: string,
): Promise<Media | undefined> {
  const [described] = await underLocks(db, DESCRIBE({ id, owner, altText }))
  db.announceSoon('events')
  return described
}

const POSTED = statement(
  PAGE,
  ({ viewer, range }) => sql<PostedMedia>`
    select ${list({ ...SHOWN, chirp_id: chirp.id, ...pick(chirp, ['warning', 'created_at', 'author_id']), author: authorWithId(chirp.author_id) })}
    from ${media} cross join ${chirpWithId(siteChirps(viewer), media.chirp_id)}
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
