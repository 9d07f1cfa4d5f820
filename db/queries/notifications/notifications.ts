import { and, between, eq, not, sql, type SQL } from 'drizzle-orm'
import { MAX_UNREAD } from '../../../model/bounds.js'
import type { Range } from '../../../model/common.js'
import {
  DEVICE_KINDS,
  LISTED_KINDS,
  OCCASION_KINDS,
  type Notification,
} from '../../../model/notifications.js'
import { asMember, type Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { PLANNER_FENCE, statement, type Slots } from '../../connection/statement.js'
import { toIsoTime } from '../../schema/columns.js'
import { audiences, memberships, notifications, users } from '../../schema/index.js'
import { isInvited } from '../audiences/invitations.js'
import { authorWithId, chirpColumns, toChirp, type ChirpRow } from '../chirps/columns.js'
import { chirp, holds, visibleChirps, visibleWithAuthors } from '../chirps/sources.js'
import { ACCOUNT, type AccountRow } from '../chirps/statuses.js'
import { jsonObject, list, pick, rowWithId, update, type RowOf } from '../clauses.js'
import { NOTIFYING_LOCK } from '../locks.js'
import { onePage, RANGE } from '../range.js'
import {
  mayKnowOf,
  mayRead,
  maySeeMember,
  VIEWER,
  wantsMember,
  type ViewerSql,
} from '../visibility.js'

export const IS_OF_OCCASION = sql`${notifications.kind} in ${[...OCCASION_KINDS]}`

/** Whether a notification is this member's, and to be shown. A mute only hides them, so they return when it ends, and it hides no announcement. */
export function isShownTo(viewer: ViewerSql): SQL {
  return sql`${notifications.user_id} = ${viewer.id} and not ${notifications.withdrawn}
    and (${notifications.kind} = 'announcement' or ${IS_OF_OCCASION} or ${wantsMember(viewer, notifications.actor_id)})
    and case when ${notifications.kind} = 'event_cancelled' then ${maySeeMember(viewer, notifications.actor_id)} and ${mayRead(viewer, notifications.audience_id)}
      when ${notifications.chirp_id} is not null then ${holds(visibleChirps(viewer), notifications.chirp_id)}
      when ${notifications.kind} = 'invitation' then ${isInvited(viewer, notifications.audience_id)}
      else ${mayRead(viewer, notifications.audience_id)} end`
}

/** Whether a notification is one for a digest. */
export const IS_MAILED = sql`(${IS_OF_OCCASION} or ${notifications.kind} in ('mention', 'reply', 'post', 'message') and not exists (
  select from ${memberships} where ${memberships.audience_id} = ${notifications.audience_id} and ${memberships.user_id} = ${notifications.user_id}
    and (${memberships.notify} = 'none' or not ${memberships.by_mail}) ${PLANNER_FENCE}))`

/** These two need the member's row of `users`. A push or a digest goes by the first, and a badge by the second. */
export const IS_UNSEEN = sql`${notifications.id} > ${users.read_notification_id} and not ${notifications.read}`
export const IS_UNREAD = sql`${notifications.id} > greatest(${users.read_notification_id}, ${users.fetched_notification_id}) and not ${notifications.read}`

const FIELDS = {
  notification_id: notifications.id,
  kind: notifications.kind,
  cancelled: notifications.event,
  notified_at: notifications.created_at,
  read: sql<boolean>`not (${IS_UNREAD})`,
  actor: authorWithId(notifications.actor_id),
  added_to: sql<Notification['group'] | null>`case when ${notifications.kind} = 'added' then (
    select ${jsonObject(pick(audiences, ['id', 'name']))} from ${audiences} where ${audiences.id} = ${notifications.audience_id}) end`,
}

const FILTERED = {
  viewer: VIEWER,
  range: RANGE,
  kinds: 'text[]',
  actorId: 'bigint',
  isMailed: 'boolean',
} as const

/** Follows `from`. It also joins the member's row of `users`. */
const pageOf = ({ viewer, range, kinds, actorId, isMailed }: Slots<typeof FILTERED>): SQL => sql`
  ${rowWithId(users, viewer.id)}, lateral (
    select * from ${notifications}
    where ${isShownTo(viewer)} and (${isMailed} is null or ${IS_MAILED} and ${IS_UNSEEN}) and (${kinds} is null or ${notifications.kind} = any(${kinds}))
      and (${actorId} is null or ${notifications.actor_id} = ${actorId}) and ${onePage(notifications.id, range)}
  ) ${notifications}`

const PAGE = statement(
  FILTERED,
  (slots) => sql<RowOf<typeof FIELDS> & ChirpRow>`
    select ${list(FIELDS)}, chirp.* from ${pageOf(slots)} left join lateral (
      select ${chirpColumns(slots.viewer)}
      from ${visibleWithAuthors(slots.viewer, eq(chirp.id, notifications.chirp_id))} ${PLANNER_FENCE}) chirp on true
    order by ${notifications.id} ${slots.range.sort}`,
)

const BRIEF = pick(notifications, ['id', 'kind', 'chirp_id', 'created_at'])
/** A notification with its actor's whole account, and only the id of its chirp. */
export type BriefNotification = RowOf<typeof BRIEF> & { account: AccountRow | null }

const BRIEFS = statement(
  FILTERED,
  (slots) => sql<BriefNotification>`
    select ${list(BRIEF)}, (select ${ACCOUNT} from ${users} where ${users.id} = ${notifications.actor_id} and ${mayKnowOf(slots.viewer)}) as account
    from ${pageOf(slots)} order by ${notifications.id} ${slots.range.sort}`,
)

interface Filter {
  /** Null adds direct messages to the rest. */
  kinds?: readonly Notification['kind'][] | null
  actorId?: number
  /** Only those that a digest is still to tell of. */
  isMailed?: true
}

/** A moderator's powers show them nothing more here. */
const asReader = (viewer: Viewer): Viewer =>
  viewer.kind === 'moderator' ? asMember(viewer.id) : viewer

export async function listNotifications(
  db: Db,
  viewer: Viewer,
  range: Range,
  { kinds = LISTED_KINDS, actorId, isMailed }: Filter = {},
): Promise<Notification[]> {
  const inputs = { viewer: asReader(viewer), range, kinds: kinds && [...kinds], actorId, isMailed }
  return (await db.rows(PAGE(inputs))).map((row) => ({
    id: row.notification_id,
    kind: row.kind,
    actor: row.actor,
    chirp: row.id ? toChirp(row) : null,
    ...(row.added_to && { group: row.added_to }),
    ...(row.cancelled && { event: row.cancelled }),
    read: row.read,
    created_at: toIsoTime(row.notified_at),
  }))
}

export const listBriefs = (
  db: Db,
  viewer: Viewer,
  range: Range,
  { kinds, actorId }: Filter = {},
): Promise<BriefNotification[]> =>
  db.rows(
    BRIEFS({
      viewer: asReader(viewer),
      range,
      kinds: kinds && [...kinds],
      actorId,
      isMailed: null,
    }),
  )

/** `latest_id` is the newest of them, or 0. */
type Tally = Record<'count' | 'latest_id', number>
/** Of the kinds that are listed, and of all that a Mastodon app shows. */
export type UnreadCount = Record<'listed' | 'all', Tally>

const tally = (where: SQL): SQL<Tally> => sql`json_build_object(
  'count', count(*) filter (where ${where}), 'latest_id', coalesce(max(newest.id) filter (where ${where}), 0))`
const TALLIES = {
  listed: tally(sql`kind in ${[...LISTED_KINDS]}`),
  all: tally(sql`kind in ${[...DEVICE_KINDS]}`),
}

const COUNT_UNREAD = statement({ ids: 'bigint[]', kinds: 'text[]' }, ({ ids, kinds }) => {
  const reader = { id: sql`reader.id`, kind: sql`reader.kind` }
  return sql<UnreadCount>`
    select unread.* from unnest(${ids}, ${kinds}) with ordinality reader (id, kind, place) cross join lateral (
      select ${list(TALLIES)} from ${rowWithId(users, reader.id)}, lateral (
        select ${notifications.id} as id, ${notifications.kind} as kind from ${notifications} where ${isShownTo(reader)} and ${IS_UNREAD}
        order by 1 desc limit ${MAX_UNREAD}) newest) unread
    order by place`
})

/** One for each of `viewers`, in their order. */
export const countUnread = (db: Db, viewers: Viewer[]): Promise<UnreadCount[]> =>
  db.rows(
    COUNT_UNREAD({
      ids: viewers.map(({ id = 0 }) => id),
      kinds: viewers.map((it) => asReader(it).kind),
    }),
  )

// The mark stops at one that exists, or it would hide those still to come.
const moverOf = (mark: `${'read' | 'fetched'}_notification_id`) =>
  statement(
    { userId: 'bigint', upToId: 'bigint' },
    ({ userId, upToId }) => sql`
    ${update(users, { [mark]: sql`newest.id` })} from (
      select ${notifications.id} as id from ${notifications}
      where ${notifications.user_id} = ${userId} and ${notifications.id} <= ${upToId} order by 1 desc limit 1) newest
    where ${users.id} = ${userId} and ${users[mark]} < newest.id returning true`,
  )
const MOVERS = {
  read: moverOf('read_notification_id'),
  fetched: moverOf('fetched_notification_id'),
}

export async function markRead(
  db: Db,
  userId: number,
  upToId: number,
  mark: keyof typeof MOVERS = 'read',
): Promise<void> {
  const changed = await db.rows(MOVERS[mark]({ userId, upToId }))
  if (changed.length > 0) db.announceSoon(`notifications:${userId}`)
}

const MARK_CHIRPS_READ = statement(
  { userId: 'bigint', chirpIds: 'bigint[]' },
  ({ userId, chirpIds }) => sql`
    ${update(notifications, { read: true })} where ${notifications.id} = any(array(
      select ${notifications.id} from ${notifications} cross join ${rowWithId(users, userId)}
      where ${notifications.chirp_id} = any(${chirpIds}) and ${notifications.user_id} = ${userId}
        and ${notifications.kind} in ('mention', 'reply', 'announcement', 'post', 'poll') and ${IS_UNSEEN}))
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
