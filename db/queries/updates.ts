// One round of updates for whoever has a page open: what has arrived, what is stale, and what is unread.
import { sql } from 'drizzle-orm'
import type { Update } from '../../model/updates.js'
import type { Viewer } from '../../model/viewer.js'
import type { Db } from '../connection/handle.js'
import { PLANNER_FENCE, statement } from '../connection/statement.js'
import { markers, memberships } from '../schema/index.js'
import { readArrivals, type Audiences } from './arrivals.js'
import { tailsOf, unreadInTail } from './audiences/chirps.js'
import { findAudienceReaders } from './audiences/reading.js'
import { sortOut } from './deliveries.js'
import type { Event } from './events.js'
import { readChanges, type Delivery } from './staleness.js'
import { memberSql, mutedBy, withUnwanted } from './visibility.js'

// The total takes all of a member's conversations. Groups have none.
const UNREAD = statement(
  { userIds: 'bigint[]', ids: 'bigint[]', isDirect: 'boolean' },
  ({ userIds, ids, isDirect }) => {
    const reader = memberSql(memberships.user_id)
    return sql<Pick<Update, 'unread'> & { reader_id: number; total: number }>`
      with tails as materialized (${tailsOf(ids)})
      select reader_id, coalesce(sum(unread) filter (where is_counted), 0)::bigint as total,
        coalesce(json_agg(json_build_object('id', id, 'last_read_id', read_id, 'unread', unread)) filter (where id = any(${ids})), '[]') as unread
      from (
        select ${memberships.user_id}, ${memberships.audience_id}, ${memberships.last_read_id}, ${withUnwanted(reader, unreadInTail)}, ${memberships.notify} <> 'none'
        from (
          select * from ${memberships} where ${isDirect} and ${memberships.user_id} = any(${userIds}) and ${memberships.is_direct}
          union all select * from ${memberships}
          where not ${isDirect} and ${memberships.audience_id} = any(${ids}) and ${memberships.user_id} + 0 in (select unnest(${userIds}))
        ) ${memberships} left join tails on tail_of = ${memberships.audience_id} ${PLANNER_FENCE}) own (reader_id, id, read_id, unread, is_counted)
      group by reader_id`
  },
)

const PLACES = statement(
  { userIds: 'bigint[]' },
  ({ userIds }) => sql<{ reader_id: number; last_read_id: number | null }>`
    select reader_id, (select ${markers.last_read_id} from ${markers} where ${markers.user_id} = reader_id)
    from unnest(${userIds}) asked (reader_id)`,
)

const MUTES = statement({ id: 'bigint' }, ({ id }) => sql`${mutedBy(memberSql(id))} limit 1`)

/** Anyone else's lists of site-wide chirps are a stranger's. */
export const mutesAnyone = async (db: Db, id: number): Promise<boolean> =>
  (await db.rows(MUTES({ id }))).length > 0

/** In groups or in conversations. To read on in a group also moves Home's count, so that is left to be asked. */
async function readUnread(
  db: Db,
  events: Event[],
  audiences: Audiences,
  isDirect: boolean,
): Promise<Delivery[]> {
  const [ids, userIds] = [new Set<number>(), new Set<number>()]
  for (const { kind, user_id, audience_id } of events) {
    const audience = audiences.get(audience_id ?? 0)
    const isCounted = kind === 'chirp' || (isDirect && kind === 'read')
    if (!isCounted || audience?.isDirect !== isDirect) continue
    ids.add(audience_id ?? 0)
    for (const id of audience.insiders) if (kind === 'chirp' || id === user_id) userIds.add(id)
  }
  if (userIds.size === 0) return []
  const rows = await db.rows(UNREAD({ ids: [...ids], userIds: [...userIds], isDirect }))
  return rows.map(({ reader_id, unread, total }) => ({
    readerIds: [reader_id],
    isSecret: true,
    update: isDirect
      ? { stale: ['conversations'], chirps: [], unread, unread_messages: total }
      : { stale: ['groups'], chirps: [], unread },
  }))
}

/** A move of Home's marker is announced as a change of notifications. With its place, a page can tell which it was. */
async function readPlaces(db: Db, userIds: number[]): Promise<Delivery[]> {
  const rows = userIds.length > 0 ? await db.rows(PLACES({ userIds })) : []
  return rows.map(({ reader_id, last_read_id }) => ({
    readerIds: [reader_id],
    update: { stale: ['notifications'], chirps: [], last_read_id },
  }))
}

/** In the order in which to send them. Readers who are due the same get the same objects. */
export interface Round {
  arrivalsFor(reader: Viewer): Update[]
  /** For every reader. */
  shared: Update
  changesFor(reader: Viewer): Update[]
}

export async function readUpdates(
  db: Db,
  events: Event[],
  readerIds: Set<number>,
  notifiedIds: number[] = [],
): Promise<Round> {
  const ids = [...readerIds]
  const audiences = await findAudienceReaders(db, events, ids)
  const arrivalsFor = await readArrivals(db, events, ids, audiences)
  const [shared, changes] = await readChanges(db, events, readerIds, audiences)
  const deliveriesFor = sortOut([
    ...changes,
    ...(await readUnread(db, events, audiences, false)),
    ...(await readUnread(db, events, audiences, true)),
    ...(await readPlaces(
      db,
      notifiedIds.filter((id) => readerIds.has(id)),
    )),
  ])
  return {
    arrivalsFor,
    shared,
    changesFor: (reader) => deliveriesFor(reader).map(({ update }) => update),
  }
}
