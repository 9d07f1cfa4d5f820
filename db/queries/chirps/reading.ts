import { eq, sql, type SQL } from 'drizzle-orm'
import type { Chirp } from '../../../model/chirps.js'
import type { Range } from '../../../model/common.js'
import { canBeInAudiences, type Viewer } from '../../../model/viewer.js'
import { batchedRead } from '../../connection/batched-read.js'
import type { Db } from '../../connection/handle.js'
import {
  statement,
  type Inputs,
  type Shape,
  type Slots,
  type Write,
} from '../../connection/statement.js'
import { bookmarks, likes, mentions } from '../../schema/index.js'
import { onePage, RANGE } from '../range.js'
import { STRANGER_SQL, VIEWER } from '../visibility.js'
import { chirpColumns, toChirp, type ChirpRow } from './columns.js'
import {
  authorRow,
  chirp,
  chirpWithId,
  siteChirps,
  visibleBy,
  visibleChirps,
  visibleSiteChirp,
  visibleSiteChirps,
  visibleWithAuthors,
  wantedChirps,
} from './sources.js'

/** A `batchedRead` with a second, shorter statement for strangers. */
export function publicRead<const Of extends Shape & { viewer: typeof VIEWER }, Row>(
  shape: Of,
  size: number,
  write: Write<Of, Row>,
): (db: Db, inputs: Inputs<Of> & { viewer: Viewer }) => Promise<Row[]> {
  const forAnyone = batchedRead(shape, size, write)
  const forStrangers = batchedRead(shape, size, (slots) =>
    write({ ...slots, viewer: STRANGER_SQL }),
  )
  return (db, inputs) => (inputs.viewer.kind === 'stranger' ? forStrangers : forAnyone)(db, inputs)
}

// Postgres sets up every part of a statement, so most reads are spared the part about audiences.
const BY_ID = { viewer: VIEWER, id: 'bigint' } as const
const findSiteWide = publicRead(
  BY_ID,
  32,
  ({ viewer, id }) =>
    sql<ChirpRow>`select ${chirpColumns(viewer)} from ${visibleSiteChirp(viewer, id)}`,
)
const findAnywhere = batchedRead(
  BY_ID,
  32,
  ({ viewer, id }) =>
    sql<ChirpRow>`select ${chirpColumns(viewer)} from ${visibleWithAuthors(viewer, eq(chirp.id, id))}`,
)

export async function findChirp(db: Db, viewer: Viewer, id: number): Promise<Chirp | undefined> {
  let [row] = await findSiteWide(db, { viewer, id })
  if (!row && canBeInAudiences(viewer)) [row] = await findAnywhere(db, { viewer, id })
  return row && toChirp(row)
}

export const PAGE = { viewer: VIEWER, range: RANGE } as const

const findByAuthor = publicRead(
  { ...PAGE, authorId: 'bigint' },
  16,
  ({ viewer, range, authorId }) => sql<ChirpRow>`
    select ${chirpColumns(viewer)} from ${visibleBy(viewer, authorId, onePage(chirp.id, range))}`,
)

/** Asking for an author overrides a mute. */
export const listChirpsBy: List<[authorId: number]> = async (db, viewer, range, authorId) =>
  (await findByAuthor(db, { viewer, range, authorId })).map(toChirp)

export type List<Extra extends unknown[] = []> = (
  db: Db,
  viewer: Viewer,
  range: Range,
  ...extra: Extra
) => Promise<Chirp[]>

/** Makes a list from a query that picks one page of chirps. */
export function chirpList<const Extra extends Shape>(
  extra: Extra,
  pick: (page: Slots<typeof PAGE>, extra: Slots<Extra>) => SQL,
): List<keyof Extra extends never ? [] : [Inputs<Extra>]> {
  const read = statement(
    { ...PAGE, extra },
    (slots) => sql<ChirpRow>`
      select ${chirpColumns(slots.viewer)} from (${pick(slots, slots.extra as Slots<Extra>)}) chirp
      cross join ${authorRow(chirp.author_id)} order by ${chirp.id} ${slots.range.sort}`,
  )
  return async (db, viewer, range, ...[extra]) => {
    const inputs = { viewer, range, extra } as Parameters<typeof read>[0]
    return (await db.rows(read(inputs))).map(toChirp)
  }
}

export const listChirps = chirpList(
  {},
  ({ viewer, range }) => sql`select * from ${siteChirps(viewer)} where ${onePage(chirp.id, range)}`,
)

export const listReplies = chirpList(
  { parentId: 'bigint' },
  ({ viewer, range }, { parentId }) => sql`
    select * from ${wantedChirps(viewer)} where ${chirp.reply_to_id} = ${parentId} and ${onePage(chirp.id, range)}`,
)

export const listPins = chirpList(
  { authorId: 'bigint' },
  ({ viewer, range }, { authorId }) => sql`
    select * from ${visibleSiteChirps(viewer)}
    where ${chirp.pinned} and ${chirp.author_id} = ${authorId} and ${onePage(chirp.id, range)}`,
)

export const listPrivateChirpsBy = chirpList(
  { authorId: 'bigint' },
  ({ viewer, range }, { authorId }) => sql`
    select * from ${visibleChirps(viewer)}
    where ${chirp.author_id} = ${authorId} and ${chirp.audience_id} is not null and ${onePage(chirp.id, range)}`,
)

export const listChirpsAmong = chirpList(
  { ids: 'bigint[]' },
  ({ viewer }, { ids }) =>
    sql`select * from ${wantedChirps(viewer)} where ${chirp.id} = any(${ids})`,
)

/** The chirps that `table` links to the viewer. */
const linkedBy = (
  table: typeof likes | typeof mentions | typeof bookmarks,
  source = wantedChirps,
) =>
  chirpList(
    {},
    ({ viewer, range }) => sql`
      select chirp.* from ${table} cross join ${chirpWithId(source(viewer), table.chirp_id)}
      where ${table.user_id} = ${viewer.id} and ${onePage(table.chirp_id, range)}`,
  )

export const listMentions = linkedBy(mentions)
export const listLiked = linkedBy(likes)
/** For an export, from which a mute takes nothing. */
export const listAllLiked = linkedBy(likes, visibleChirps)
export const listAllBookmarks = linkedBy(bookmarks, visibleChirps)

const BOOKMARKS = statement(PAGE, ({ viewer, range }) => {
  const placeAt = (bound: SQL): SQL => sql`coalesce((
    select ${bookmarks.place} from ${bookmarks} where ${bookmarks.user_id} = ${viewer.id} and ${bookmarks.chirp_id} = ${bound}), ${bound})`
  const places = { ...range, sinceId: placeAt(range.sinceId), maxId: placeAt(range.maxId) }
  return sql<ChirpRow & { place: number }>`
    select ${chirpColumns(viewer)}, place from (
      select chirp.*, ${bookmarks.place} from ${bookmarks} cross join ${chirpWithId(wantedChirps(viewer), bookmarks.chirp_id)}
      where ${bookmarks.user_id} = ${viewer.id} and ${onePage(bookmarks.place, places)}) chirp
    cross join ${authorRow(chirp.author_id)} order by place ${range.sort}`
})

/** In the order saved. A bound is a `place`, which still serves once its bookmark has gone, or a bookmarked chirp's id. */
export async function listBookmarks(
  db: Db,
  viewer: Viewer,
  range: Range,
): Promise<(Chirp & { place: number })[]> {
  const rows = await db.rows(BOOKMARKS({ viewer, range }))
  return rows.map((row) => ({ ...toChirp(row), place: row.place }))
}
