// An entry is a chirp or a repost, as one viewer sees it. The two draw their ids from one sequence.
//
// An entry's stamp is a short text that changes whenever its row does: its id, the version (`xmin`)
// of its chirp, a hash of what it shows of its members, and the value of every other field. A page can be read as stamps
// alone, and text that was made from the row is right for as long as that stamp comes back.
import { randomInt } from 'node:crypto'
import { sql, type Column, type SQL } from 'drizzle-orm'
import type { TimelineEntry } from '../../../model/chirps.js'
import type { Range } from '../../../model/common.js'
import type { Viewer } from '../../../model/viewer.js'
import { batchedRead } from '../../connection/batched-read.js'
import type { Db } from '../../connection/handle.js'
import { toIsoTime } from '../../schema/columns.js'
import { reposts, users } from '../../schema/index.js'
import type { Account } from '../accounts/users.js'
import { jsonObject, list, pick, rowWithId, type Fields, type RowOf } from '../clauses.js'
import { onePage } from '../range.js'
import { maySeeMember, VIEWER, type ViewerSql } from '../visibility.js'
import { chirpColumns, stampOfDerived, toChirp, type ChirpRow } from './columns.js'
import { PAGE, publicRead } from './reading.js'
import { author, AUTHOR_FIELDS, chirp, visibleBy, visibleWithAuthors } from './sources.js'

export interface Stamped {
  id: number
  stamp: string
}

export type EntryRow<Member> = ChirpRow & {
  entry_id: number
  stamp: string
  /** Its author, in a form that `hasAccount`. */
  account: Member
  reposter: Member | null
  reposted_at: string | null
}

/** Members choose their names, so they must not be able to work out two with the same hash. */
const SEED = randomInt(2 ** 47)

/** One API's form of an entry. */
export interface EntryForm<Row> {
  /** What a row of `reposts` puts before its chirp's stamp. */
  reposting: SQL
  /** Of a `chirp`, or if `reposting` is not null of that repost of it. `hasAuthor` says that its `author` is joined already. */
  stamp(viewer: ViewerSql, reposting: SQL, hasAuthor?: boolean): SQL
  /** In the order of `ids`, less any that the viewer may not see. */
  find: (db: Db, viewer: Viewer, ids: number[]) => Promise<Row[]>
}

/** A form adds to a chirp some columns of its members' rows, and `extra` fields, which all go in its stamp. */
export function entryForm<Name extends keyof Account, Extra extends Fields>(
  memberFields: readonly Name[],
  extra: (viewer: ViewerSql) => Extra,
  { hasAccount = false } = {},
): EntryForm<EntryRow<Pick<Account, Name>> & RowOf<Extra>> {
  // Not their rows' versions, since each post rewrites its author's row.
  const shown = [...new Set([...AUTHOR_FIELDS, 'hidden', ...memberFields] as const)]
  const looksOf = (member: typeof users | typeof author): SQL =>
    sql`hash_record_extended(row(${sql.join(
      shown.map((name) => member[name]),
      sql`, `,
    )}), ${SEED})`
  const looksWithId = (id: Column): SQL =>
    sql`(select ${looksOf(users)} from ${users} where ${users.id} = ${id})`
  const REPOSTING = sql`case when ${reposts.id} is not null then concat(${reposts.id}, ' ', ${looksWithId(reposts.user_id)}, ' ') end`

  function stamp(viewer: ViewerSql, reposting: SQL, hasAuthor = false): SQL {
    const looks = hasAuthor ? looksOf(author) : looksWithId(chirp.author_id)
    const fields = Object.values({ ...stampOfDerived(viewer), ...extra(viewer) })
    // Most are null, which `concat` skips at no cost, so each says which it is.
    const parts = fields.map((field, at) => sql`${sql.raw(`' ${at}:'`)} || (${field})::text`)
    return sql`concat(${reposting}, ${chirp.id}, ' ', chirp.xmin, ' ', ${looks}, ${sql.join(parts, sql`, `)})`
  }

  const read = batchedRead(
    { viewer: VIEWER, ids: 'bigint[]' },
    16,
    ({ viewer, ids }) => sql<EntryRow<Pick<Account, Name>> & RowOf<Extra>>`
      select entry_id, ${stamp(viewer, REPOSTING, true)} as stamp,
        ${list({ ...extra(viewer), reposted_at: reposts.created_at })},
        ${chirpColumns(viewer)}, ${hasAccount ? jsonObject(pick(author, memberFields)) : null} as account,
        (select ${jsonObject(pick(users, memberFields))} from ${users} where ${users.id} = ${reposts.user_id}) as reposter
      from unnest(${ids}) with ordinality asked (entry_id, place)
      left join ${rowWithId(reposts, sql`entry_id`)} on true
      cross join ${visibleWithAuthors(viewer, sql`${chirp.id} = coalesce(${reposts.chirp_id}, entry_id)`, memberFields)}
      where ${reposts.id} is null or ${maySeeMember(viewer, reposts.user_id)} order by place`,
  )
  return {
    reposting: REPOSTING,
    stamp,
    find: async (db, viewer, ids) => (ids.length > 0 ? read(db, { viewer, ids }) : []),
  }
}

/** A page comes as one text, a stamp to a line and in any order, since a row for each would cost more. */
export type StampsRow = { stamps: string | null }

export function toStamped([row]: StampsRow[], { sort }: Range): Stamped[] {
  const page = row?.stamps?.split('\n').map((stamp) => ({ id: parseInt(stamp), stamp })) ?? []
  return page.sort((a, b) => (sort === 'asc' ? a.id - b.id : b.id - a.id))
}

/** Chirpy's own. */
export const ENTRY = entryForm(['id', ...AUTHOR_FIELDS], () => ({}))

const stampByAuthor = publicRead(
  { ...PAGE, authorId: 'bigint' },
  16,
  ({ viewer, range, authorId }) => sql<StampsRow>`
    select string_agg(${ENTRY.stamp(viewer, sql`null`, true)}, E'\\n') as stamps
    from ${visibleBy(viewer, authorId, onePage(chirp.id, range))}`,
)

/** Asking for an author overrides a mute. */
export async function stampChirpsBy(
  db: Db,
  viewer: Viewer,
  range: Range,
  authorId: number,
): Promise<Stamped[]> {
  return toStamped(await stampByAuthor(db, { viewer, range, authorId }), range)
}

export type ChirpyEntryRow = Awaited<ReturnType<typeof ENTRY.find>>[number]

export function toEntry(row: ChirpyEntryRow): TimelineEntry {
  if (!row.reposter || !row.reposted_at) return toChirp(row)
  const { id: reposterId, ...reposter } = row.reposter
  const time = toIsoTime(row.reposted_at)
  return {
    id: row.entry_id,
    body: '',
    author_id: reposterId,
    user_id: reposterId,
    author: reposter,
    reply_to_id: null,
    reply_count: 0,
    like_count: 0,
    repost_count: 0,
    created_at: time,
    updated_at: time,
    edited_at: null,
    repost_of: toChirp(row),
  }
}
