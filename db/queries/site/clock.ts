// Once a clock that ran fast is corrected, what it dated lies in the future, and would wait for it.
import { and, gt, sql, type Column, type SQL } from 'drizzle-orm'
import type { PgTable } from 'drizzle-orm/pg-core'
import type { Db } from '../../connection/handle.js'
import { invitations, notifications, pushSubscriptions, users } from '../../schema/index.js'
import { names } from '../clauses.js'
import { CLAIM_MS } from '../notifications/deliveries.js'
import { NOW } from '../rows.js'

export const END_WAITS_JOB = 'end-waits'

const BATCH = 10_000

/** The time has no index, so this goes back by id to one from before the clock was corrected. */
const IS_RECENT = sql`${notifications.id} > coalesce((
  select ${notifications.id} from ${notifications} where ${notifications.created_at} < now() - interval '10 minutes'
  order by ${notifications.id} desc limit 1), 0)`

/** Each time that work waits on, with the latest that it may be. A push is due by its notification's time, so it comes after. */
const TIMES: [table: PgTable, time: Column, latest: SQL, among?: SQL][] = [
  [notifications, notifications.created_at, NOW, IS_RECENT],
  [pushSubscriptions, pushSubscriptions.due_at, sql`now() + ${CLAIM_MS}::int * interval '1 ms'`],
  [users, users.digested_at, NOW],
  [users, users.summarized_at, NOW],
  [invitations, invitations.reminded_at, NOW],
]

/** For all but jobs, whose runner sees to them and then asks for this. */
export async function endWaits(db: Db): Promise<void> {
  for (const [table, time, latest, among] of TIMES) {
    const isLate = and(among, gt(time, sql`${latest} + interval '1 second'`))
    const batch = sql`
      update ${table} set ${names(time)} = ${latest}
      where ctid = any(array(select ctid from ${table} where ${isLate} limit ${BATCH}))`
    while ((await db.execute(batch)).count > 0);
  }
  await db.announce('push')
}
