// Notifications are written by the statement that causes them, under LOCK_CHIRP_ORDER. So their
// ids commit in order, and none can slip past a mute, a block or a deletion.
import type { SQL } from 'drizzle-orm'
import type { Db } from '../../connection/handle.js'
import { notifications } from '../../schema/index.js'

/** The rest find out at the next backstop. */
const MAX_ANNOUNCED = 1000

export const isLinked = (
  table: 'mutes' | 'blocks' | 'follows',
  user: string,
  target: string,
): string =>
  `exists (select from ${table} link where link.user_id = ${user} and link.target_id = ${target} offset 0)`

const CAUSES = 'cause (user_id, kind, actor_id, chirp_id, thread_id)'

/** A `with` query named `notified`. `causes` selects the columns of `CAUSES`, with no repeats. */
export const notify = (causes: string): string => `
  notified as (
    insert into notifications (user_id, kind, actor_id, chirp_id)
    select user_id, kind, actor_id, chirp_id from (${causes}) ${CAUSES}
    where user_id <> actor_id
      and not ${isLinked('mutes', 'cause.user_id', 'actor_id')}
      and not ${isLinked('blocks', 'cause.user_id', 'actor_id')}
      and not exists (
        select from silences where user_id = cause.user_id and thread_id = cause.thread_id offset 0)
    order by chirp_id
    on conflict (actor_id, user_id, kind, coalesce(chirp_id, 0)) do update set withdrawn = false
    returning user_id
  )`

/** A `with` query named `withdrawn`, which undoes `notify`. */
export const withdraw = (causes: string): string => `
  withdrawn as (
    update notifications set withdrawn = true where id = any(array(
      select (
        select id from notifications
        where actor_id = cause.actor_id and user_id = cause.user_id and kind = cause.kind
          and coalesce(chirp_id, 0) = coalesce(cause.chirp_id, 0))
      from (${causes}) ${CAUSES}))
    returning user_id
  )`

/** A column, on the first row alone, of whom the statement's `with` queries have touched. */
export const touched = (...queries: string[]): string => `
  case when row_number() over () = 1 then (
    select json_agg(distinct user_id)
    from (${queries.map((name) => `select user_id from ${name}`).join(' union all ')}) member
  ) end as touched`

export interface Touched {
  touched?: number[] | null
}

export function announceTouched(db: Db, rows: Touched[]): void {
  for (const id of rows.flatMap((row) => row.touched ?? [])) db.announceSoon(`notifications:${id}`)
}

/** They would go with their chirp or actor anyway, but their members would not hear of it. */
export async function removeNotificationsWhere(tx: Db, doomed: SQL): Promise<number> {
  const gone = await tx.delete(notifications).where(doomed).returning({ id: notifications.user_id })
  const members = [...new Set(gone.map(({ id }) => id))]
  announceTouched(tx, [{ touched: members.slice(0, MAX_ANNOUNCED) }])
  return gone.length
}
