import { eq } from 'drizzle-orm'
import { MAX_UNREAD } from '../../../model/bounds.js'
import type { Range } from '../../../model/common.js'
import type { Notification } from '../../../model/notifications.js'
import type { Db } from '../../connection/handle.js'
import { toIsoTime } from '../../schema/columns.js'
import { silences } from '../../schema/index.js'
import {
  AUTHOR_FIELDS,
  chirpColumns,
  joinAuthor,
  threadOf,
  toChirp,
  type ChirpRow,
} from '../chirps/columns.js'
import { IN_RANGE, notHidden } from '../chirps/reading.js'
import { inChirpOrder } from '../locks.js'
import { within } from '../range.js'

type Row = ChirpRow &
  Pick<Notification, 'kind' | 'actor' | 'read'> & { notification_id: number; notified_at: string }

const page = (sort: Range['sort']): string => `
  select n.id as notification_id, kind, n.created_at as notified_at, chirp.*,
    n.id <= (select read_notification_id from users where id = $1) as read,
    (select json_build_object('id', id, ${AUTHOR_FIELDS})
     from users where id = actor_id) as actor
  from (
    select * from notifications where user_id = $1 and not withdrawn and ${notHidden('actor_id')} and ${IN_RANGE}
      and ($5::text[] is null or kind = any($5)) and ($6::bigint is null or actor_id = $6)
    order by id ${sort} limit $4
  ) n
  left join lateral (
    select ${chirpColumns('$1::bigint')} from chirps c ${joinAuthor()} where c.id = n.chirp_id offset 0
  ) chirp on true
  order by n.id ${sort}`
const PAGES = { asc: page('asc'), desc: page('desc') }

export async function listNotifications(
  db: Db,
  userId: number,
  { sort, sinceId, maxId, limit }: Range,
  { kinds, actorId }: { kinds?: Notification['kind'][]; actorId?: number } = {},
): Promise<Notification[]> {
  const rows = await db.rows<Row>(PAGES[sort], [
    userId,
    sinceId,
    maxId,
    limit,
    kinds ?? null,
    actorId ?? null,
  ])
  return rows.map((row) => ({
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
}

const COUNT_UNREAD = `
  select user_id, unread.* from unnest($1::bigint[]) user_id
  cross join lateral (select id, read_notification_id from users where id = user_id offset 0) member
  cross join lateral (
    select count(*), coalesce(max(id), 0) as latest_id from (
      select id from notifications n
      where n.user_id = member.id and id > read_notification_id and not withdrawn and ${notHidden('actor_id')}
      order by id desc limit ${MAX_UNREAD}) newest
  ) unread`

export function countUnread(db: Db, userIds: number[]): Promise<UnreadCount[]> {
  return db.rows(COUNT_UNREAD, [userIds])
}

// The mark stops at one that exists, or it would hide those still to come.
const MARK_READ = `
  update users set read_notification_id = newest.id
  from (select id from notifications where user_id = $1 and id <= $2 order by id desc limit 1) newest
  where users.id = $1 and read_notification_id < newest.id returning true`

export async function markRead(db: Db, userId: number, upToId: number): Promise<void> {
  const changed = await db.rows(MARK_READ, [userId, upToId])
  if (changed.length > 0) db.announceSoon(`notifications:${userId}`)
}

const DISMISS = `
  update notifications set withdrawn = true where user_id = $1 and id between $2 and $3 and not withdrawn`

/** Without an `id`, all of them. */
export async function dismissNotifications(db: Db, userId: number, id?: number): Promise<void> {
  await inChirpOrder(db, DISMISS, [userId, id ?? 0, id ?? Number.MAX_SAFE_INTEGER])
  db.announceSoon(`notifications:${userId}`)
}

const silencing = (change: string): string => `
  with thread as (select ${threadOf('chirps')} as id from chirps where id = $2), changed as (${change})
  select from thread`
const SILENCE = silencing('insert into silences select $1, id from thread on conflict do nothing')
const UNSILENCE = silencing(
  'delete from silences where user_id = $1 and thread_id = (select id from thread)',
)

/** Of the thread that the chirp is in. False if there is no such chirp. */
export async function setSilenced(
  db: Db,
  userId: number,
  chirpId: number,
  silenced: boolean,
): Promise<boolean> {
  return (await db.rows(silenced ? SILENCE : UNSILENCE, [userId, chirpId])).length > 0
}

export async function listSilenced(
  db: Db,
  userId: number,
  range: Range,
): Promise<{ id: number }[]> {
  const query = db.select({ id: silences.thread_id }).from(silences).$dynamic()
  return within(query, silences.thread_id, range, eq(silences.user_id, userId))
}
