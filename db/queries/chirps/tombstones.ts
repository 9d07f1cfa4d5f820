import { sql, type SQL } from 'drizzle-orm'
import type { Db } from '../../connection/handle.js'
import { chirps, tombstones } from '../../schema/index.js'

const hasReply = (parent: string, otherThan = '0'): string => `(
  exists (select from chirps reply where reply.reply_to_id = ${parent} offset 0)
  or exists (select from tombstones reply where reply.reply_to_id = ${parent} and reply.id <> ${otherThan} offset 0))`

/** Removes those of $1 that have nothing below them, and the unbranched runs above those. */
const PRUNE = `
  with recursive bare as (
    select * from tombstones t where id = any($1::bigint[]) and not ${hasReply('t.id')}
    union all select t.* from bare
    cross join lateral (select * from tombstones where id = bare.reply_to_id offset 0) t
    where not ${hasReply('t.id', 'bare.id')}
  )
  delete from tombstones where id = any(array(select id from bare)) returning reply_to_id as id`

/** Deletes chirps, and says how many. One leaves a tombstone for as long as a reply lives below it. */
export async function buryChirps(tx: Db, doomed: SQL): Promise<number> {
  await tx.execute(sql`
    insert into ${tombstones} (id, reply_to_id)
    select id, reply_to_id from ${chirps} where ${doomed} and ${sql.raw(hasReply('chirps.id'))}`)
  const [gone] = await tx.execute<{ count: number; parents: number[] | null }>(sql`
    with gone as (delete from ${chirps} where ${doomed} returning reply_to_id)
    select count(*), json_agg(distinct reply_to_id)
      filter (where exists (select from ${tombstones} where id = gone.reply_to_id offset 0)) as parents
    from gone`)
  // Each round at least halves the branches that are left.
  for (let parents = gone?.parents ?? []; parents.length > 0;) {
    const pruned = await tx.rows<{ id: number | null }>(PRUNE, [parents])
    parents = pruned.flatMap(({ id }) => id ?? [])
  }
  return gone?.count ?? 0
}
