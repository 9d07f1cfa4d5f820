import { sql, type Column } from 'drizzle-orm'
import type { Overview } from '../../../model/site.js'
import { OPERATOR } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { apiTokens, sessions, users } from '../../schema/index.js'
import { chirp, siteChirps } from '../chirps/sources.js'
import { viewerSql } from '../visibility.js'

type Counts = Pick<
  Overview,
  'members' | 'active_members' | 'chirps_this_week' | 'database_bytes'
> & { moderators: number }

const isWithin = (time: Column, days: number) =>
  sql`${time} > now() - make_interval(days => ${days})`
const usersOf = (table: typeof sessions | typeof apiTokens, days: number) =>
  sql`select distinct ${table.user_id} from ${table} where ${isWithin(table.last_used_at, days)}`

export async function countCommunity(db: Db): Promise<Counts> {
  const [counts] = await db.execute<Counts>(sql`
    select count(*) as members, count(*) filter (where ${users.is_moderator}) as moderators,
      (select count(*) from (${usersOf(sessions, 7)}) active) as active_members,
      (select count(*) from (select * from ${siteChirps(viewerSql(OPERATOR))} order by ${chirp.id} desc limit 10000) chirp
       where ${isWithin(chirp.created_at, 7)}) as chirps_this_week,
      pg_database_size(current_database()) as database_bytes
    from ${users} where not (${users.deleted} or ${users.is_bot})`)
  return counts as Counts
}

/** What a site tells apps. The `active` have used a session or a token in the last four weeks. */
export type Census = Record<'members' | 'chirps' | 'active', number>

export async function takeCensus(db: Db): Promise<Census> {
  const [census] = await db.execute<Census>(sql`
    select count(*) filter (where not ${users.is_bot}) as members, coalesce(sum(${users.chirp_count}), 0)::bigint as chirps,
      (select count(*) from (${usersOf(sessions, 28)} union ${usersOf(apiTokens, 28)}) active) as active
    from ${users} where not ${users.hidden}`)
  return census as Census
}

type Description = { version: string; bytes: number; isReadOnly: boolean }

export async function describeDatabase(db: Db): Promise<Description> {
  const [found] = await db.execute<Description>(sql`
    select split_part(current_setting('server_version'), ' ', 1) as version, pg_database_size(current_database()) as bytes,
      current_setting('transaction_read_only')::boolean as "isReadOnly"`)
  return found as Description
}
