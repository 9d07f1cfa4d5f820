// A member pins chirps to their profile. A chirp that is pinned to its group, or to the site, is `kept`.
import { sql, type SQL } from 'drizzle-orm'
import { MAX_PINS } from '../../../model/bounds.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import { chirps, events, users } from '../../schema/index.js'
import { insertInto, update } from '../clauses.js'
import { underLocks } from '../locks.js'
import { announceChange } from '../notifications/notifying.js'
import { ownsGroup } from '../visibility.js'

const PIN = statement(
  { id: 'bigint', author_id: 'bigint', pinned: 'boolean' },
  ({ id, author_id, pinned }) => sql`
    with changed as (${update(chirps, { pinned })} where ${chirps.id} = ${id} and not (${pinned} and exists (
      select from ${chirps} where ${chirps.pinned} and ${chirps.author_id} = ${author_id} and ${chirps.id} <> ${id}
      offset ${MAX_PINS - 1}))
    returning true)
    ${insertInto(events, { kind: 'pin', user_id: author_id, chirp_id: id })} from changed returning true`,
)

/** False if the chirp is gone, or its author has no room for another pin. */
export async function setPinned(
  db: Db,
  { id, author_id }: { id: number; author_id: number },
  pinned: boolean,
): Promise<boolean> {
  const changed = await underLocks(db, PIN({ id, author_id, pinned }))
  announceChange(db)
  return changed.length > 0
}

type Changed = Pick<typeof chirps.$inferSelect, 'id' | 'author_id' | 'audience_id'>

/** One event is for the chirp, and one for the list of pins that it joins or leaves. */
const keeping = (kept: SQL, which: SQL) => sql<Changed>`
  with changed as (${update(chirps, { kept })} where ${which} returning id, author_id, audience_id),
  logged as (
    ${insertInto(events, { kind: sql`kind`, user_id: sql`author_id`, chirp_id: sql`id`, audience_id: sql`audience_id` })}
    from changed, unnest(array['pin', case when audience_id is null then 'announcement' else 'audience' end]) kind)
  table changed`

const KEEP = statement({ id: 'bigint', kept: 'boolean' }, ({ id, kept }) =>
  keeping(kept, sql`${chirps.id} = ${id} and ${chirps.kept} <> ${kept}`),
)

/** These two need both locks. False if nothing changed. */
export async function setKept(tx: Db, id: number, kept: boolean): Promise<boolean> {
  announceChange(tx)
  return (await tx.rows(KEEP({ id, kept }))).length > 0
}

// `is not false` rules out reading an index of all pins.
const UNKEEP_EDITED = statement({ id: 'bigint', editorId: 'bigint' }, ({ id, editorId }) =>
  keeping(
    sql`false`,
    sql`${chirps.id} = any(${id} || array(select ${chirps.id} from ${chirps} where ${chirps.kept} and ${chirps.linked_chirp_id} = ${id}))
      and ${chirps.kept} is not false and not case
        when ${chirps.audience_id} is null then (select ${users.is_moderator} from ${users} where ${users.id} = ${editorId})
        else ${ownsGroup(editorId, chirps.audience_id)} end`,
  ),
)

/** Unpins a chirp, and those that show it through a link, wherever its editor could not have pinned them. */
export function unkeepEdited(tx: Db, id: number, editorId: number): Promise<Changed[]> {
  announceChange(tx)
  return tx.rows(UNKEEP_EDITED({ id, editorId }))
}
