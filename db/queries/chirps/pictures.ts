// A chirp holds a copy of the details of its pictures and documents, which these keep in step.
import { and, eq, inArray, isNull, not, notInArray, or, sql, type SQL } from 'drizzle-orm'
import { audienceOf } from '../../../model/chirp-summary.js'
import type { Chirp, PostedMedia } from '../../../model/chirps.js'
import type { Range } from '../../../model/common.js'
import {
  isPrivateFile,
  MEDIA_PATH,
  PRIVATE_MARK,
  type ChirpFile,
  type Media,
} from '../../../model/media.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import { toIsoTime } from '../../schema/columns.js'
import { chirps, events, media } from '../../schema/index.js'
import { insertInto, list, pick, update } from '../clauses.js'
import { underLocks } from '../locks.js'
import { newFileName, renameFiles } from '../media/files.js'
import {
  IS_PICTURE,
  isInReach,
  removeMediaWhere,
  SHOWN,
  SHOWN_OF_DOCUMENT,
} from '../media/media.js'
import { unpinEdited } from '../moderation/edited.js'
import { onePage } from '../range.js'
import { VIEWER } from '../visibility.js'
import { authorWithId } from './columns.js'
import { PAGE } from './reading.js'
import { chirp, chirpWithId, siteChirps } from './sources.js'

type Posted = Pick<Chirp, 'id' | 'author_id' | 'group_id' | 'conversation_id'>

/**
 * Makes `ids` a chirp's pictures or its documents, and deletes any others that it had. Call it in the transaction that
 * posts or edits it. False unless each is its author's and in no other chirp; the caller must then roll back.
 */
async function claim(tx: Db, posted: Posted, ids: number[], isOfKind: SQL): Promise<boolean> {
  const { id, author_id } = posted
  const isPrivate = !!audienceOf(posted)
  const isFree = or(isNull(media.chirp_id), eq(media.chirp_id, id))
  const isOwn = and(eq(media.owner_id, author_id), not(media.is_avatar), isOfKind)
  const claimed = await tx
    .update(media)
    .set({ chirp_id: id })
    .where(and(inArray(media.id, ids), isOwn, isFree))
    .returning({ id: media.id, url: media.url })
  if (claimed.length < ids.length) return false
  for (const it of claimed)
    if (isPrivateFile(it.url) !== isPrivate) await readdress(tx, it, isPrivate)
  await removeMediaWhere(tx, and(eq(media.chirp_id, id), isOfKind, notInArray(media.id, ids)))
  return true
}

const inOrder = <Row extends { id: number }>(rows: Row[], ids: number[]): Row[] =>
  rows.sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id))
const findPictures = async (tx: Db, ids: number[]): Promise<Media[]> =>
  inOrder(await tx.select(SHOWN).from(media).where(inArray(media.id, ids)), ids)
const findDocuments = async (tx: Db, ids: number[]): Promise<ChirpFile[]> =>
  inOrder(await tx.select(SHOWN_OF_DOCUMENT).from(media).where(inArray(media.id, ids)), ids)

/** What it makes gives undefined where `claim` fails. */
function attaching<Shown>(
  column: 'media' | 'files',
  isOfKind: SQL,
  find: (tx: Db, ids: number[]) => Promise<Shown[]>,
) {
  return async (tx: Db, posted: Posted, ids: number[]): Promise<Shown[] | undefined> => {
    if (!(await claim(tx, posted, ids, isOfKind))) return undefined
    const found = await find(tx, ids)
    const copy = { [column]: ids.length > 0 ? found : null }
    await tx.update(chirps).set(copy).where(eq(chirps.id, posted.id))
    return found
  }
}

export const attachMedia = attaching('media', IS_PICTURE, findPictures)
export const attachDocuments = attaching('files', not(IS_PICTURE), findDocuments)

/** Gives it new addresses, so that those it had stop working. */
function readdress(tx: Db, { id, url }: Pick<Media, 'id' | 'url'>, isPrivate: boolean) {
  const name = url.slice(MEDIA_PATH.length, url.lastIndexOf('.'))
  return renameFiles(tx, id, name, newFileName() + (isPrivate ? PRIVATE_MARK : ''))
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
    .where(and(eq(media.chirp_id, chirpId), IS_PICTURE))
  const pictures = found?.media ?? []
  for (const picture of pictures) await readdress(tx, picture, isPrivateFile(picture.url))
  const ids = pictures.map(({ id }) => id)
  return findPictures(tx, ids)
}

const DESCRIBE = statement(
  { id: 'bigint', owner: VIEWER, altText: 'text' },
  ({ id, owner, altText }) => {
    const copy = sql`(
      select jsonb_agg(case when (picture->'id')::bigint = ${id} then to_jsonb(described) - 'chirp_id' else picture end order by place)
      from jsonb_array_elements(${chirps.media}) with ordinality shown (picture, place), described)`
    return sql<Media & { edited_id: number | null }>`
      with described as (
        ${update(media, { alt_text: altText })} where ${media.id} = ${id} and ${isInReach(owner)}
        returning ${list({ ...SHOWN, chirp_id: media.chirp_id })}),
      copied as (${update(chirps, { media: copy })} where ${chirps.id} = (select chirp_id from described) returning id, audience_id),
      logged as (${insertInto(events, { kind: 'description', user_id: owner.id, chirp_id: sql`id`, audience_id: sql`audience_id` })} from copied)
      select *, (select ${media.chirp_id} from ${media} where ${media.id} = ${id} and ${media.alt_text} <> ${altText}) as edited_id
      from described`
  },
)

export function describeMedia(
  db: Db,
  owner: Viewer,
  id: number,
  altText: string,
): Promise<Media | undefined> {
  return db.transaction(async (tx) => {
    const [described] = await underLocks(tx, DESCRIBE({ id, owner, altText }))
    if (described?.edited_id && owner.id) await unpinEdited(tx, described.edited_id, owner.id)
    tx.announceSoon('events')
    return described
  })
}

const POSTED = statement(
  PAGE,
  ({ viewer, range }) => sql<PostedMedia>`
    select ${list({ ...SHOWN, chirp_id: chirp.id, ...pick(chirp, ['warning', 'created_at', 'author_id']), author: authorWithId(chirp.author_id) })}
    from ${media} cross join ${chirpWithId(siteChirps(viewer), media.chirp_id)}
    where ${media.chirp_id} is not null and ${IS_PICTURE} and ${onePage(media.id, range)}`,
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
