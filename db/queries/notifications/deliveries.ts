// What is next for each subscription. Nothing is queued: notifications commit in the order of their
// ids, so a place among them loses none, and each is judged when it is about to be sent.
import { sql, type SQL } from 'drizzle-orm'
import type { Summarized } from '../../../model/chirp-summary.js'
import type { Chirp } from '../../../model/chirps.js'
import type { Notification } from '../../../model/notifications.js'
import type { Db } from '../../connection/handle.js'
import { PLANNER_FENCE, statement } from '../../connection/statement.js'
import {
  apiTokens,
  audiences,
  follows,
  notifications,
  pushSubscriptions as device,
  sessions,
  users,
} from '../../schema/index.js'
import { authorWithId } from '../chirps/columns.js'
import { chirp, visibleChirps } from '../chirps/sources.js'
import { jsonObject, list, pick, rowWithId, update, type RowOf } from '../clauses.js'
import { isLinked } from '../visibility.js'
import { IS_OF_OCCASION, IS_UNREAD, IS_UNSEEN, isShownTo } from './notifications.js'
import { hasMutedAudience } from './notifying.js'

/** Time for an open page to read it, and for a burst to gather. */
const GRACE_MS = 500
/** Longer than a call can take. */
export const CLAIM_MS = 15_000
/** What is older is no longer pushed. */
export const PUSH_HOURS = 24
/** A burst is collapsed this many at a time. */
const BURST = 200
const MAX_BADGE = 100

const inMs = (ms: SQL | number): SQL => sql`${ms} * interval '1 millisecond'`

export const newestNotificationOf = (userId: SQL): SQL<number> => sql`coalesce((
  select max(${notifications.id}) from ${notifications} where ${notifications.user_id} = ${userId}), 0)`

/** Null if there is no notification after `place`. */
const dueAfter = (place: SQL): SQL => sql`(
  select ${notifications.created_at} + ${inMs(GRACE_MS)} from ${notifications}
  where ${notifications.user_id} = ${device.user_id} and ${notifications.id} > ${place} order by ${notifications.id} limit 1)`

/** A row that is locked is being seen to, or removed. */
const unlocked = (where: SQL): SQL => sql`${device.id} = any(array(
  select ${device.id} from ${device} where ${where} for no key update skip locked))`

const DUE = dueAfter(sql`${device.pushed_id}`)
const markDueAmong = (some: SQL): SQL => sql`
  ${update(device, { due_at: DUE })} where ${unlocked(sql`${some} and ${device.due_at} is null and ${DUE} is not null`)} returning true`
const MARK_ALL = statement({}, () => markDueAmong(sql`true`))
const MARK_SOME = statement({ ids: 'bigint[]' }, ({ ids }) =>
  markDueAmong(sql`${device.user_id} = any(${ids})`),
)

/** Gives a time to the idle subscriptions that have news, of these members or of all. Says whether there were any. */
export async function markDue(db: Db, ids?: number[]): Promise<boolean> {
  return (await db.rows(ids ? MARK_SOME({ ids }) : MARK_ALL({}))).length > 0
}

const READER = { id: sql`${device.user_id}`, kind: sql`reader.kind` }

/** No device has `invitation` among its kinds: it is for one who refuses messages, and even its sender's name is chosen text. */
const IS_WANTED = sql`(${IS_OF_OCCASION} and ${device.app} is null or (${notifications.kind} = any(${device.kinds})
    or ${notifications.kind} = 'added' and 'post' = any(${device.kinds}) and ${device.app} is null)
  and not ${hasMutedAudience(notifications.user_id, notifications.audience_id)}
  and case ${device.policy} when 'all' then true
    when 'followed' then ${isLinked(follows, device.user_id, notifications.actor_id)}
    when 'follower' then ${isLinked(follows, notifications.actor_id, device.user_id)} end)`

/** Of those with one topic, only the newest is sent. */
const TOPIC = sql`case when ${notifications.kind} in ('message', 'post', 'added') then 'in ' || ${notifications.audience_id}
  else ${notifications.kind} || ' ' || coalesce(${notifications.chirp_id}, ${notifications.actor_id}) end`

const NEWS = {
  id: sql<number>`next.id`,
  kind: sql<Notification['kind']>`next.kind`,
  topic: sql<string>`next.topic`,
  actor: authorWithId(sql`next.actor_id`),
  cancelled: sql<Notification['event'] | null>`next.event`,
  audience_id: sql<number | null>`next.audience_id`,
  group: sql<string | null>`(
    select nullif(${audiences.name}, '') from ${audiences} where ${audiences.id} = next.audience_id)`,
  chirp: sql<(Summarized & Pick<Chirp, 'id' | 'conversation_id' | 'event'>) | null>`(
    select json_strip_nulls(${jsonObject({
      ...pick(chirp, ['id', 'body', 'warning', 'media', 'files', 'poll', 'event']),
      conversation_id: sql`case when ${chirp.is_direct} then ${chirp.audience_id} end`,
    })}) from ${visibleChirps(READER)} where ${chirp.id} = next.chirp_id)`,
  unread: sql<number>`(select count(*) from (
    select from ${notifications} where ${isShownTo(READER)} and ${IS_UNREAD} limit ${MAX_BADGE}) unread)`,
}
export type News = RowOf<typeof NEWS>

// Topics go in the order of their newest ids, so moving past one passes over no other.
const NEXT = sql<News | null>`(
  select ${jsonObject(NEWS)} from (
    select * from (
      select distinct on (topic) * from (
        select *, ${TOPIC} as topic from ${notifications}
        where ${isShownTo(READER)} and ${IS_UNSEEN} and ${notifications.id} > ${device.pushed_id} and ${IS_WANTED}
          and ${notifications.created_at} > now() - ${PUSH_HOURS} * interval '1 hour'
        order by ${notifications.id} limit ${BURST}) pending
      order by topic, id desc) newest
    order by id limit 1) next
  where ${users.suspended_at} is null and coalesce(
    (select ${sessions.expires_at} > now() from ${sessions} where ${sessions.id} = ${device.session_id}), true))`

const CLAIMED = {
  ...pick(device, ['id', 'endpoint', 'keys', 'hide_text', 'quiet_hours', 'app', 'failures']),
  ...pick(users, ['language', 'browser_language']),
  news: NEXT,
  newest_id: newestNotificationOf(READER.id),
}
export type Claimed = RowOf<typeof CLAIMED>

const IS_DUE = sql`${device.due_at} <= now()`

const CLAIM = statement(
  { limit: 'bigint', room: 'json', usualRoom: 'bigint' },
  ({ limit, room, usualRoom }) => sql<Claimed>`
    with chosen as (
      select id from (
        select ${device.id}, ${device.service}, ${device.due_at}, row_number() over (partition by ${device.service} order by ${device.due_at}) as place
        from ${device} where ${IS_DUE}) due
      where place <= coalesce((${room}::jsonb ->> service)::int, ${usualRoom}) order by place, due_at limit ${limit}),
    claimed as (
      ${update(device, { due_at: sql`now() + ${inMs(CLAIM_MS)}` })}
      where ${unlocked(sql`${device.id} = any(array(table chosen)) and ${IS_DUE}`)} returning *)
    select ${list(CLAIMED)} from claimed ${device} cross join ${rowWithId(users, device.user_id)} cross join lateral (
      select coalesce((
        select 'confined' from ${apiTokens} where ${apiTokens.token_hash} = ${device.token_hash} and not ${apiTokens.private}), 'member') as kind ${PLANNER_FENCE}) reader`,
)

/** Takes those that are due, but for each service no more than can be sent at once: `room` has it, or else `usualRoom`. */
export const claimDue = (
  db: Db,
  limit: number,
  room: Record<string, number>,
  usualRoom: number,
): Promise<Claimed[]> => db.rows(CLAIM({ limit, room: JSON.stringify(room), usualRoom }))

/** What became of a claim: it got as far as `pushed_id`, or is to be tried again. */
export type Settled = { id: number; failures: number } & (
  { pushed_id: number } | { retry_ms: number }
)

const SETTLE = statement({ outcomes: 'json' }, ({ outcomes }) => {
  const pushed_id = sql`greatest(${device.pushed_id}, outcome.pushed_id)`
  const due_at = sql`coalesce(now() + ${inMs(sql`retry_ms`)}, ${dueAfter(pushed_id)})`
  return sql`
    with outcome as (select * from json_to_recordset(${outcomes}) given (id bigint, failures int, pushed_id bigint, retry_ms float8))
    ${update(device, { pushed_id, due_at, failures: sql`outcome.failures` })} from outcome
    where ${device.id} = outcome.id and ${unlocked(sql`${device.id} = any(array(select id from outcome))`)}`
})

export async function settle(db: Db, outcomes: Settled[]): Promise<void> {
  await db.rows(SETTLE({ outcomes: JSON.stringify(outcomes) }))
}

const WAITING = statement(
  {},
  () => sql<{ has_due: boolean; next_ms: number | null }>`
    select exists (select from ${device} where ${IS_DUE}) as has_due, (
      select 1000 * extract(epoch from min(${device.due_at}) - now())::float8 from ${device} where ${device.due_at} > now()) as next_ms`,
)

/** Whether any is due already, and how long until the next will be. */
export async function findWaiting(db: Db): Promise<{ hasDue: boolean; nextMs: number }> {
  const [row] = await db.rows(WAITING({}))
  return { hasDue: !!row?.has_due, nextMs: row?.next_ms ?? Infinity }
}
