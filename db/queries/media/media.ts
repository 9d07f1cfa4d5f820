import { and, count, eq, isNull, sql, type SQL } from 'drizzle-orm'
import type { Range } from '../../../model/common.js'
import type { Media } from '../../../model/media.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { media, users } from '../../schema/index.js'
import { isAccount, type Account } from '../accounts/users.js'
import { logEvent } from '../events.js'
import { lock } from '../locks.js'
import { within } from '../range.js'
import { holds, viewerSql, visibleChirps, type ViewerSql } from '../visibility.js'
import { storeFile } from './files.js'

const { id, url, preview_url, width, height, alt_text, blurhash, animated } = media
export const SHOWN = { id, url, preview_url, width, height, alt_text, blurhash, animated }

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
  await tx.execute(sql`select ${lock('quota')}`)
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
  const [account] = await update.where(isAccount(ownerId)).returning()
  await logEvent(tx, { kind: 'profile', user_id: ownerId })
  return account
}

export const isOwn = (ownerId: number | SQL): SQL | undefined =>
  and(eq(media.owner_id, ownerId), eq(media.is_avatar, false))

/** One's own, unless it is in a chirp that one can no longer see. */
export const isInReach = (owner: ViewerSql): SQL =>
  sql`${isOwn(owner.id)} and (${media.chirp_id} is null or ${holds(visibleChirps(owner), media.chirp_id)})`

export async function findOwnMedia(
  db: Db,
  owner: Viewer,
  mediaId: number,
): Promise<Media | undefined> {
  return (
    await db
      .select(SHOWN)
      .from(media)
      .where(and(eq(media.id, mediaId), isInReach(viewerSql(owner))))
  )[0]
}

export async function listMediaBy(db: Db, ownerId: number, range: Range): Promise<Media[]> {
  return within(
    db.select(SHOWN).from(media).$dynamic(),
    media.id,
    range,
    eq(media.owner_id, ownerId),
  )
}
