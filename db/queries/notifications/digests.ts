import type { Db } from '../../connection/handle.js'

const BATCH = 200

const UNTOLD = `
  select id, created_at from notifications n
  where user_id = users.id and n.id > greatest(read_notification_id, digested_id)
    and kind in ('mention', 'reply') and not withdrawn`

const CLAIM = `
  with due as (
    select id, greatest(read_notification_id, digested_id) as "sinceId" from users
    where email_confirmed and digest and suspended_at is null
      and coalesce(digested_at < now() - interval '1 day', true)
      and (select created_at from (${UNTOLD} order by n.id limit 1) oldest) < now() - $1::float8 * interval '1 minute'
    order by id limit ${BATCH} for no key update skip locked
  )
  update users set digested_at = now(), digested_id = (select max(id) from (${UNTOLD}) untold)
  from due where users.id = due.id
  returning users.id as "userId", "sinceId", digested_id as "lastId"`

export interface DueDigest {
  userId: number
  /** It covers the notifications after this one, up to and including `lastId`. */
  sinceId: number
  lastId: number
}

/** Notes some members as told: those with a mention or reply unread for this long, and no digest in a day. */
export function claimDigests(tx: Db, delayMinutes: number): Promise<DueDigest[]> {
  return tx.rows(CLAIM, [delayMinutes])
}
