import { sql } from 'drizzle-orm'
import type { Site } from '../../../model/site.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import { notifications, users } from '../../schema/index.js'
import { newestIdUpTo } from '../chirps/id-bounds.js'
import { update } from '../clauses.js'
import { memberSql } from '../visibility.js'
import { IS_MAILED, IS_OF_OCCASION, isShownTo } from './notifications.js'

const BATCH = 200

const TOLD_UP_TO = sql`greatest(${users.read_notification_id}, ${users.digested_id})`
const UNTOLD = sql`${notifications} where ${isShownTo(memberSql(users.id))}
  and ${notifications.id} > ${TOLD_UP_TO} and not ${notifications.read} and ${IS_MAILED}`

const CLAIM = statement(
  { delayMinutes: 'float8' },
  ({ delayMinutes }) => sql<DueDigest>`
    with due as (
      select ${users.id} as "userId", ${TOLD_UP_TO} as "sinceId" from ${users}
      where ${users.email_confirmed} and ${users.digest} and ${users.suspended_at} is null
        and (coalesce(${users.digested_at} < now() - interval '1 day', true) or exists (select from ${UNTOLD} and ${IS_OF_OCCASION}))
        and (select ${notifications.created_at} from ${UNTOLD} order by ${notifications.id} limit 1)
          < now() - ${delayMinutes} * interval '1 minute'
      order by 1 limit ${BATCH} for no key update skip locked)
    ${update(users, { digested_at: sql`now()`, digested_id: sql`(select max(${notifications.id}) from ${UNTOLD})` })}
    from due where ${users.id} = "userId" returning due.*, ${users.digested_id} as "lastId"`,
)

export interface DueDigest {
  userId: number
  /** It covers the notifications after this one, up to and including `lastId`. */
  sinceId: number
  lastId: number
}

/** Notes some members as told: those with a mention or reply unread for this long, and no digest in a day. News of an event cannot wait for the day to end. */
export function claimDigests(tx: Db, delayMinutes: number): Promise<DueDigest[]> {
  return tx.rows(CLAIM({ delayMinutes }))
}

export interface DueSummary extends DueDigest {
  days: number
}

const CLAIM_SUMMARIES = statement(
  { siteChoice: 'text' },
  ({ siteChoice }) => sql<DueSummary>`
    with due as (
      select ${users.id} as "userId", ${users.summarized_id} as "sinceId", days from ${users}, lateral (
        select case coalesce(nullif(${users.summary}, 'default'), ${siteChoice}) when 'daily' then 1 when 'weekly' then 7 end as days) period
      where ${users.email_confirmed} and ${users.suspended_at} is null
        and coalesce(${users.summarized_at}, ${users.created_at}) < now() - (days - 0.5) * interval '1 day'
      order by 1 limit ${BATCH} for no key update of ${users} skip locked)
    ${update(users, { summarized_at: sql`now()`, summarized_id: newestIdUpTo(Number.MAX_SAFE_INTEGER) })}
    from due where ${users.id} = "userId" returning due.*, ${users.summarized_id} as "lastId"`,
)

/** The same for mails of what was posted, whose ids are chirps'. Call it in the morning: one is due half a day early, so that its hour does not drift. */
export function claimSummaries(tx: Db, siteChoice: Site['summary']): Promise<DueSummary[]> {
  return tx.rows(CLAIM_SUMMARIES({ siteChoice }))
}
