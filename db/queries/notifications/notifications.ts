import { and, between, eq, not, sql, type SQL } from 'drizzle-orm'
import { MAX_UNREAD } from '../../../model/bounds.js'
import type { Range } from '../../../model/common.js'
import { BASIC_KINDS, type Notification } from '../../../model/notifications.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import { toIsoTime } from '../../schema/columns.js'
import { notifications, users } from '../../schema/index.js'
import { authorWithId, chirpColumns, toChirp, type ChirpRow } from '../chirps/columns.js'
import { list, rowWithId, update, type RowOf } from '../clauses.js'
import { NOTIFYING_LOCK } from '../locks.js'
import { onePage, RANGE } from '../range.js'
import {
  chirp,
  holds,
  memberSql,
  visibleChirps,
  visibleWithAuthors,
  wantsMember,
} from '../visibility.js'

/** Whether a notification is this member's, and to be shown. A mute only hides them, so they return when it ends, and it hides no announcement. */
export function isShownTo(userId: SQL): SQL {
  const viewer = memberSql(userId)
  return sql`${notifications.user_id} = ${userId} and not ${notifications.withdrawn} 
    and (${notifications.kind} = 'announcement' or ${wantsMember(viewer, notifications.actor_id)})
    and (${notifications.chirp_id} is null or ${holds(visibleChirps(viewer), notifications.chirp_id)})`
}

/** It needs the member's row of `users`. */
const IS_UNREAD = sql`${notifications.id} > ${users.read_notification_id} and not ${notifications.read}`

const FIELDS = {
  notification_id: notifications.id,
  kind: notifications.kind,
  notified_at: notifications.created_at,
  read: sql<boolean>`not (${IS_UNREAD})`,
  actor: authorWithId(notifications.actor_id),
}

const PAGE = statement(
  { userId: 'bigint', range: RANGE, kinds: 'text[]', actorId: 'bigint' },
  ({ userId, range, kinds, actorId }) => sql<RowOf<typeof FIELDS> & ChirpRow>`
    select ${list(FIELDS)}, chirp.* from ${rowWithId(users, userId)}, (
      select * from ${notifications}
      where ${isShownTo(userId)} and (${kinds} is null or ${notifications.kind} = any(${kinds}))
        and (${actorId} is null or ${notifications.actor_id} = ${actorId}) and ${onePage(notifications.id, range)}
    ) ${notifications}
    left join lateral (
      select ${chirpColumns(memberSql(userId))}
      from ${visibleWithAuthors(memberSql(userId), eq(chirp.id, notifications.chirp_id))} offset 0) chirp on true
    order by ${notifications.id} ${range.sort}`,
)

/** `kinds: null` is all kinds. */
export async function listNotifications(
  db: Db,
  userId: number,
  range: Range,
  {
    kinds = [...BASIC_KINDS],
    actorId,
  }: { kinds?: Notification['kind'][] | null; actorId?: number } = {},
): Promise<Notification[]> {
  return (await db.rows(PAGE({ userId, range, kinds, actorId }))).map((row) => ({
    id: row.notification_id,
    kind: row.kind,
    actor: row.actor,
    chirp: row.id ? toChirp(row) : null,
    read: row.read,
    created_at: toIsoTime(row.notified_at),
  }))
}

export interface UnreadCount {
  user_id: number
  count: number
  /** The newest unread, or 0. */
  latest_id: number
  /** The same of all kinds. */
  all_count: number
  all_latest_id: number
}

const COUNT_UNREAD = statement(
  { userIds: 'bigint[]' },
  ({ userIds }) => sql<UnreadCount>`
    select user_id, unread.* from unnest(${userIds}) user_id cross join ${rowWithId(users, sql`user_id`)}
    cross join lateral (
      select count(*) filter (where is_basic), coalesce(max(id) filter (where is_basic), 0) as latest_id,
        count(*) as all_count, coalesce(max(id), 0) as all_latest_id
      from (
        select ${notifications.id} as id, ${notifications.kind} in ${[...BASIC_KINDS]} as is_basic from ${notifications}
        where ${isShownTo(sql`${users.id}`)} and ${IS_UNREAD}
        order by 1 desc limit ${MAX_UNREAD}) newest) unread`,
)

export const countUnread = (db: Db, userIds: number[]): Promise<UnreadCount[]> =>
  db.rows(COUNT_UNREAD({ userIds }))

// The mark stops at one that exists, or it would hide those still to come.
const MARK_READ = statement(
  { userId: 'bigint', upToId: 'bigint' },
  ({ userId, upToId }) => sql`
    ${update(users, { read_notification_id: sql`newest.id` })} from (
      select ${notifications.id} as id from ${notifications}
      where ${notifications.user_id} = ${userId} and ${notifications.id} <= ${upToId} order by 1 desc limit 1) newest
    where ${users.id} = ${userId} and ${users.read_notification_id} < newest.id returning true`,
)

export async function markRead(db: Db, userId: number, upToId: number): Promise<void> {
  const changed = await db.rows(MARK_READ({ userId, upToId }))
  if (changed.length > 0) db.announceSoon(`notifications:${userId}`)
}

const MARK_CHIRPS_READ = statement(
  { userId: 'bigint', chirpIds: 'bigint[]' },
  ({ userId, chirpIds }) => sql`
    ${update(notifications, { read: true })} where ${notifications.id} = any(array(
      select ${notifications.id} from ${notifications} cross join ${rowWithId(users, userId)}
      where ${notifications.chirp_id} = any(${chirpIds}) and ${notifications.user_id} = ${userId}
        and ${notifications.kind} in ('mention', 'reply', 'announcement') and ${IS_UNREAD}))
    returning true`,
)

/** Marks the mentions, replies and announcements that these chirps are, and leaves earlier notifications unread. */
export async function markChirpsRead(db: Db, userId: number, chirpIds: number[]): Promise<void> {
  const changed = await db.rowsOfLast([NOTIFYING_LOCK, MARK_CHIRPS_READ({ userId, chirpIds })])
  if (changed.length > 0) db.announceSoon(`notifications:${userId}`)
}

const DISMISS = statement(
  { userId: 'bigint', first: 'bigint', last: 'bigint' },
  ({ userId, first, last }) => sql`
    ${update(notifications, { withdrawn: true })}
    where ${and(eq(notifications.user_id, userId), between(notifications.id, first, last), not(notifications.withdrawn))}`,
)

/** Without an `id`, all of them. */
export async function dismissNotifications(db: Db, userId: number, id?: number): Promise<void> {
  await db.rowsOfLast([
    NOTIFYING_LOCK,
    DISMISS({ userId, first: id ?? 0, last: id ?? Number.MAX_SAFE_INTEGER }),
  ])
  db.announceSoon(`notifications:${userId}`)
}
