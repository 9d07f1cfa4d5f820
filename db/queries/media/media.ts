import { and, eq, isNotNull, isNull, sql, type SQL } from 'drizzle-orm'
import type { Range } from '../../../model/common.js'
import { VIDEO_ENDING, type ChirpFile, type Media } from '../../../model/media.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { media, users } from '../../schema/index.js'
import { isAccount, type Account } from '../accounts/users.js'
import { holds, visibleChirps } from '../chirps/sources.js'
import { logEvent } from '../events.js'
import { lock } from '../locks.js'
import { within } from '../range.js'
import { NOW } from '../rows.js'
import { readValue, writeValue } from '../site/values.js'
import { viewerSql, type ViewerSql } from '../visibility.js'
import { storeFile } from './files.js'

const { id, url, preview_url, width, height, alt_text, blurhash, animated } = media
const type = sql<
  Media['type']
>`case when ${url} ~ ${VIDEO_ENDING.source} then 'video' else 'image' end`
export const SHOWN = { id, type, url, preview_url, width, height, alt_text, blurhash, animated }

export const SHOWN_OF_DOCUMENT = { id, url, name: sql<string>`${media.name}`, size: media.bytes }
export const IS_PICTURE = isNull(media.name)

export type NewMedia = Omit<typeof media.$inferInsert, 'bytes'> & {
  /** Each file, or piece of one, with its path. */
  files: Iterable<[string, Buffer]> | AsyncIterable<[string, Buffer]>
}

/** Of one member's, of the previews', or of all. `bytes` includes documents. */
export async function measureMedia(
  db: Db,
  owner?: number | 'previews',
): Promise<{ pictures: number; bytes: number }> {
  const [sums] = await db
    .select({
      pictures: sql<number>`count(*) filter (where ${IS_PICTURE})`,
      bytes: sql<number>`coalesce(sum(${media.bytes}), 0)`,
    })
    .from(media)
    .where(
      owner === 'previews' ? isNotNull(media.link) : owner ? eq(media.owner_id, owner) : undefined,
    )
  return sums ?? { pictures: 0, bytes: 0 }
}

/**
 * Counts `bytes` that have just been stored, and says whether the site is still within `quota`. Uploads commit one at a
 * time from then. Deletions are not counted, so the figure is only a ceiling, and the table is summed when that is too high.
 */
export async function claimSpace(tx: Db, bytes: number, quota: number): Promise<boolean> {
  await tx.execute(sql`select ${lock('quota')}`)
  let ceiling = Number((await readValue(tx, 'media_ceiling')) ?? Infinity) + bytes
  if (ceiling > quota) ceiling = (await measureMedia(tx)).bytes
  await writeValue(tx, 'media_ceiling', String(ceiling))
  return ceiling <= quota
}

/** Stores a picture or a document. Its space has yet to be claimed. */
export async function addMedia(
  tx: Db,
  { files, ...fields }: NewMedia,
): Promise<{ added: Media; bytes: number }> {
  const row = { ...fields, bytes: 0 }
  const [added] = (await tx.insert(media).values(row).returning(SHOWN)) as [Media]
  let bytes = 0
  for await (const [path, content] of files) {
    await storeFile(tx, added.id, path, content)
    bytes += content.length
  }
  await tx.update(media).set({ bytes }).where(eq(media.id, added.id))
  return { added, bytes }
}

export async function removeMediaWhere(tx: Db, doomed: SQL | undefined): Promise<void> {
  if ((await tx.delete(media).where(doomed)).count > 0) await tx.announce('files')
}

export const removeLogo = (tx: Db): Promise<void> =>
  removeMediaWhere(tx, and(isNull(media.owner_id), isNull(media.link)))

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
  const update = tx.update(users).set({ avatar_url, updated_at: NOW })
  const [account] = await update.where(isAccount(ownerId)).returning()
  await logEvent(tx, { kind: 'profile', user_id: ownerId })
  return account
}

/** One's own, unless it is in a chirp that one can no longer see. */
export const isInReach = (owner: ViewerSql): SQL =>
  sql`${media.owner_id} = ${owner.id} and not ${media.is_avatar} and ${IS_PICTURE}
    and (${media.chirp_id} is null or ${holds(visibleChirps(owner), media.chirp_id)})`

export async function findOwnMedia(db: Db, owner: Viewer, id: number): Promise<Media | undefined> {
  const isAsked = and(eq(media.id, id), isInReach(viewerSql(owner)))
  return (await db.select(SHOWN).from(media).where(isAsked))[0]
}

export async function listMediaBy(db: Db, ownerId: number, range: Range): Promise<Media[]> {
  const query = db.select(SHOWN).from(media)
  return within(query, media.id, range, and(eq(media.owner_id, ownerId), IS_PICTURE))
}

export async function listDocumentsBy(db: Db, ownerId: number, range: Range): Promise<ChirpFile[]> {
  const query = db.select(SHOWN_OF_DOCUMENT).from(media)
  return within(query, media.id, range, and(eq(media.owner_id, ownerId), isNotNull(media.name)))
}
