// Who sees a chirp. *May see* is permission, and *wants* is taste. A read by id and a write's check ask
// the first; a list and a stream ask both. Other modules read chirps only through the sources here.
import { getTableColumns, sql, type SQL, type SQLWrapper } from 'drizzle-orm'
import { alias, type PgColumn } from 'drizzle-orm/pg-core'
import type { Viewer } from '../../model/viewer.js'
import type { Slots } from '../connection/statement.js'
import { blocks, chirps, mutes, reposts, users, type follows } from '../schema/index.js'
import type { Operand } from './clauses.js'

/** A `Viewer`, as an input of a statement. */
export const VIEWER = { kind: 'text', id: 'bigint' } as const

/** A viewer as SQL: parameters, or the columns of a statement that serves many. */
export interface ViewerSql extends Slots<typeof VIEWER> {
  /** `unwantedBy` this viewer, if the statement has worked that out already. */
  unwanted?: SQL
}

export const memberSql = (id: SQLWrapper): ViewerSql => ({ kind: sql`'member'`, id: sql`${id}` })

/** For Drizzle's builder. */
export const viewerSql = ({ kind, id }: Viewer): ViewerSql => ({
  kind: sql`${kind}::text`,
  id: sql`${id ?? null}::bigint`,
})

/** The columns of a source, and of one that is named `parent`. They are no tables, so cannot be read round the rule. */
export const chirp = getTableColumns(alias(chirps, 'chirp'))
export const parent = getTableColumns(alias(chirps, 'parent'))
const reply = alias(chirps, 'reply')
const other = alias(users, 'other')

/** Whether `user` follows, mutes or blocks `target`. */
export const isLinked = (table: typeof follows, user: Operand, target: Operand): SQL<boolean> =>
  sql`${sql`exists (select from ${table} where ${table.user_id} = ${user} and ${table.target_id} = ${target} offset 0)`}`

// May see

/** A member whom a moderator has hidden is seen by staff alone, and a deleted one by nobody. */
export const maySeeAccount = (
  viewer: ViewerSql,
  account: Record<'hidden' | 'deleted', PgColumn> = users,
): SQL =>
  sql`(not ${account.hidden} or not ${account.deleted} and ${viewer.kind} in ('moderator', 'operator'))`

/** The same by id, at the cost of one look in a small index. True of null, which is the operator. */
export const maySeeMember = (viewer: ViewerSql, id: Operand): SQL => sql`not exists (
  select from ${users} ${other} where ${other.id} = ${id} and ${other.hidden} and not ${maySeeAccount(viewer, other)} offset 0)`

/** The rule, on a row of the table itself. */
export const maySee = (viewer: ViewerSql): SQL => maySeeMember(viewer, chirps.author_id)

// Wants

export const mutedBy = ({ id }: ViewerSql): SQL => sql`
  select ${mutes.target_id} from ${mutes} where ${mutes.user_id} = ${id}
  union all select ${blocks.target_id} from ${blocks} where ${blocks.user_id} = ${id}`

/** The console lists hidden members' chirps. A moderator's own lists are spared them. */
export const unwantedBy = (viewer: ViewerSql): SQL => sql`${mutedBy(viewer)}
  union all select ${other.id} from ${users} ${other} where ${other.hidden} and (${other.deleted} or ${viewer.kind} <> 'operator')`

/** Postgres hashes the set once, so a row costs the same however many are in it. */
export const wantsMember = (viewer: ViewerSql, id: Operand): SQL =>
  sql`${id} not in (${viewer.unwanted ?? unwantedBy(viewer)})`

/** Whether a row of `users` is in a list of people. A mute hides only what someone posts. */
export const wantsListed = (viewer: ViewerSql): SQL =>
  sql`not ${users.hidden} and not ${isLinked(blocks, viewer.id, users.id)}`

const wants = (viewer: ViewerSql): SQL =>
  sql`${wantsMember(viewer, chirps.author_id)} and ${maySee(viewer)}`

/**
 * A timeline also leaves out what others say to someone muted or blocked. The chirp is looked up
 * again, so that for a viewer with no mutes the timeline is picked from an index alone.
 */
export const suitsTimeline = (viewer: ViewerSql, id: Operand): SQL => sql`(
  not exists (${mutedBy(viewer)}) or not exists (
    select from ${chirps} ${reply} where ${reply.id} = ${id} and ${reply.author_id} <> ${viewer.id}
      and (select ${parent.author_id} from ${chirps} parent where ${parent.id} = ${reply.reply_to_id}) in (${mutedBy(viewer)})
    offset 0))`

// Sources, each for a `from` clause

const source = (rule: SQL, name = 'chirp'): SQL =>
  sql`(select xmin, * from ${chirps} where ${rule}) ${sql.raw(name)}`

export const visibleChirps = (viewer: ViewerSql): SQL => source(maySee(viewer))
export const visibleParents = (viewer: ViewerSql): SQL => source(maySee(viewer), 'parent')
export const wantedChirps = (viewer: ViewerSql): SQL => source(wants(viewer))
export const timelineChirps = (viewer: ViewerSql): SQL =>
  source(sql`${wants(viewer)} and ${suitsTimeline(viewer, chirps.id)}`)

/** Joins the one chirp of a source that has this id. */
export const chirpWithId = (from: SQL, id: Operand): SQL =>
  sql`lateral (select * from ${from} where ${chirp.id} = ${id} offset 0) chirp`

export const holds = (from: SQL, id: Operand): SQL =>
  sql`exists (select from ${from} where ${chirp.id} = ${id} offset 0)`

/** Only a bound for a range: no chirp or repost has an id between this and `limit`. */
export const newestIdUpTo = (limit: Operand): SQL<number> => sql`greatest(0,
  (select max(${chirps.id}) from ${chirps} where ${chirps.id} <= ${limit}),
  (select max(${reposts.id}) from ${reposts} where ${reposts.id} <= ${limit}))`

/** Those for whom the rule may answer otherwise than for a stranger, about these chirps or what these members did. */
export const membersConcerned = (chirpIds: SQL, memberIds: SQL): SQL => sql`
  with involved as (
    select unnest(${memberIds}) as id
    union select ${chirps.author_id} from ${chirps} where ${chirps.id} = any(${chirpIds} || array(
      select ${chirps.reply_to_id} from ${chirps} where ${chirps.id} = any(${chirpIds}))))
  select ${mutes.user_id} from ${mutes} where ${mutes.target_id} = any(array(table involved))
  union select ${blocks.user_id} from ${blocks} where ${blocks.target_id} = any(array(table involved))`
