import { and, count, eq, inArray, isNull, notInArray, or, sql, type SQL } from 'drizzle-orm'
import type { PostedMedia } from '../../../model/chirps.js'
import type { Range } from '../../../model/common.js'
import type { Media } from '../../../model/media.js'
import { LOCKS } from '../../connection/connect.js'
import type { Db } from '../../connection/handle.js'
import { toIsoTime } from '../../schema/columns.js'
import { chirps, media, users } from '../../schema/index.js'
import { AUTHOR_FIELDS } from '../chirps/columns.js'
import { IN_RANGE, notMuted } from '../chirps/reading.js'
import { inChirpOrder } from '../locks.js'
import { moveFile, newFileName, storeFile } from './files.js'
import { within } from '../range.js'
import { isAccount, type Account } from '../accounts/users.js'

const { id, url, preview_url, width, height, alt_text, blurhash, animated } = media
const SHOWN = { id, url, preview_url, width, height, alt_text, blurhash, animated }

export interface NewMedia extends Omit<Media, 'id'> {
  owner_id: number | null
  is_avatar: boolean
  /** By path. */
  files: Record<string, Buffer>
}

/** Of one member's pictures, or of all. */
export async function measureMedia(
  db: Db,
  ownerId?: number,
): Promise<{ pictures: number; bytes: number }> {
  const [sums] = await db
    .select({ pictures: count(), bytes: sql<number>`coalesce(sum(${media.bytes}), 0)` })
    .from(media)
    .where(ownerId === undefined ? undefined : eq(media.owner_id, ownerId))
  return sums ?? { pictures: 0, bytes: 0 }
}

/** Stores a picture, and gives the space that is used with it. Uploads commit one at a time from then. */
export async function addMedia(
  tx: Db,
  { files, ...fields }: NewMedia,
): Promise<{ added: Media; memberBytes: number; siteBytes: number }> {
  const bytes = Object.values(files).reduce((sum, content) => sum + content.length, 0)
  const added = (
    await tx
      .insert(media)
      .values({ ...fields, bytes })
      .returning(SHOWN)
  )[0] as Media
  for (const [path, content] of Object.entries(files)) await storeFile(tx, added.id, path, content)
  await tx.rows(`select pg_advisory_xact_lock(${LOCKS.space}, ${LOCKS.quota})`)
  const memberBytes = fields.owner_id ? (await measureMedia(tx, fields.owner_id)).bytes : 0
  return { added, memberBytes, siteBytes: (await measureMedia(tx)).bytes }
}

export async function removeMediaWhere(tx: Db, doomed: SQL | undefined): Promise<void> {
  if ((await tx.delete(media).where(doomed)).count > 0) await tx.announce('files')
}

export const removeLogo = (tx: Db): Promise<void> => removeMediaWhere(tx, isNull(media.owner_id))

/** Locks the account, and leaves it with no avatar. */
export async function removeAvatar(tx: Db, ownerId: number): Promise<Account | undefined> {
  const account = await setAvatarUrl(tx, ownerId, null)
  await removeMediaWhere(tx, and(eq(media.owner_id, ownerId), eq(media.is_avatar, true)))
  return account
}

export async function setAvatarUrl(
  tx: Db,
  ownerId: number,
  avatar_url: string | null,
): Promise<Account | undefined> {
  const update = tx.update(users).set({ avatar_url, updated_at: sql`now()` })
  return (await update.where(isAccount(ownerId)).returning())[0]
}

const isOwn = (ownerId: number): SQL | undefined =>
  and(eq(media.owner_id, ownerId), eq(media.is_avatar, false))

/**
 * Makes `ids` a chirp's pictures, and deletes any others that it had. Call it under LOCK_CHIRP_ORDER.
 * Undefined unless each is its author's and in no other chirp; the caller must then roll back.
 */
export async function attachMedia(
  tx: Db,
  chirp: { id: number; author_id: number },
  ids: number[],
): Promise<Media[] | undefined> {
  const isFree = or(isNull(media.chirp_id), eq(media.chirp_id, chirp.id))
  const attached = await tx
    .update(media)
    .set({ chirp_id: chirp.id })
    .where(and(inArray(media.id, ids), isOwn(chirp.author_id), isFree))
    .returning(SHOWN)
  if (attached.length < ids.length) return undefined
  attached.sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id))
  await removeMediaWhere(tx, and(eq(media.chirp_id, chirp.id), notInArray(media.id, ids)))
  await tx
    .update(chirps)
    .set({ media: ids.length > 0 ? attached : null })
    .where(eq(chirps.id, chirp.id))
  return attached
}

/** Takes a chirp's pictures back as unposted uploads. They get new addresses, so that the published ones stop working. */
export async function detachMedia(tx: Db, chirpId: number): Promise<Media[]> {
  const [chirp] = await tx
    .select({ media: chirps.media })
    .from(chirps)
    .where(eq(chirps.id, chirpId))
  const detached: Media[] = []
  for (const picture of chirp?.media ?? []) {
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

export async function findOwnMedia(
  db: Db,
  ownerId: number,
  mediaId: number,
): Promise<Media | undefined> {
  return (
    await db
      .select(SHOWN)
      .from(media)
      .where(and(eq(media.id, mediaId), isOwn(ownerId)))
  )[0]
}

const DESCRIBE = `
  with described as (
    update media set alt_text = $3 where id = $1 and owner_id = $2 and not is_avatar
    returning chirp_id, ${Object.keys(SHOWN).join()}
  ),
  copied as (
    update chirps set media = (
      select jsonb_agg(case when (picture->>'id')::bigint = $1 then to_jsonb(described) - 'chirp_id' else picture end order by place)
      from jsonb_array_elements(chirps.media) with ordinality shown (picture, place), described)
    where id = (select chirp_id from described)
  )
  select * from described`

export async function describeMedia(
  db: Db,
  ownerId: number,
  mediaId: number,
  altText: string,
): Promise<Media | undefined> {
  return (await inChirpOrder<Media>(db, DESCRIBE, [mediaId, ownerId, altText]))[0]
}

export async function listMediaBy(db: Db, ownerId: number, range: Range): Promise<Media[]> {
  return within(
    db.select(SHOWN).from(media).$dynamic(),
    media.id,
    range,
    eq(media.owner_id, ownerId),
  )
}

const posted = (sort: Range['sort']): string => `
  select picture.*, warning, chirp.created_at, owner_id as author_id,
    (select json_build_object(${AUTHOR_FIELDS}) from users where id = owner_id) as author
  from (
    select chirp_id, owner_id, ${Object.keys(SHOWN).join()} from media
    where chirp_id is not null and ${IN_RANGE} and ${notMuted('owner_id')} order by id ${sort} limit $4
  ) picture
  cross join lateral (select * from chirps where id = chirp_id offset 0) chirp
  order by picture.id ${sort}`
const POSTED = { asc: posted('asc'), desc: posted('desc') }

export async function listPostedMedia(
  db: Db,
  viewerId: number,
  { sort, sinceId, maxId, limit }: Range,
): Promise<PostedMedia[]> {
  const rows = await db.rows<PostedMedia>(POSTED[sort], [viewerId, sinceId, maxId, limit])
  return rows.map((row) => ({
    ...row,
    warning: row.warning ?? undefined,
    created_at: toIsoTime(row.created_at),
  }))
}
