import type { Overview } from '../../../model/site.js'
import type { Db } from '../../connection/handle.js'

type Counts = Pick<
  Overview,
  'members' | 'active_members' | 'chirps_this_week' | 'database_bytes'
> & { moderators: number }

const COUNT = `
  select count(*) as members, count(*) filter (where is_moderator) as moderators,
    (select count(distinct user_id) from sessions where last_used_at > now() - interval '7 days') as active_members,
    (select count(*) from (select created_at from chirps order by id desc limit 10000) newest
     where created_at > now() - interval '7 days') as chirps_this_week,
    pg_database_size(current_database()) as database_bytes
  from users where not deleted`

export async function countCommunity(db: Db): Promise<Counts> {
  return (await db.rows<Counts>(COUNT))[0] as Counts
}
