// What some events make stale, and the counts that they move, for whoever has a page open.
import { sql } from 'drizzle-orm'
import type { ChirpPatch, Update } from '../../model/updates.js'
import { SERVER } from '../../model/viewer.js'
import type { Db } from '../connection/handle.js'
import { statement } from '../connection/statement.js'
import { mentions, type EventKind } from '../schema/index.js'
import type { Audiences } from './arrivals.js'
import { marksOf, reactedBy } from './chirps/columns.js'
import { chirp, chirpWithId, visibleChirps } from './chirps/sources.js'
import { list, pick } from './clauses.js'
import type { Addressed } from './deliveries.js'
import { effectOf, effectWithin } from './effects.js'
import type { Event } from './events.js'
import { memberSql, viewerSql } from './visibility.js'

const COUNTS = pick(chirp, ['id', 'like_count', 'repost_count', 'reply_count'])

type Placed = Pick<Event, 'audience_id'>

const SHARED = statement(
  { ids: 'bigint[]' },
  ({ ids }) => sql<
    Record<keyof typeof COUNTS, number> &
      Placed & { reply_to_id: number | null; has_pictures: boolean }
  >`
    select ${list({ ...COUNTS, ...pick(chirp, ['reply_to_id', 'audience_id']) })}, ${chirp.media} is not null as has_pictures
    from unnest(${ids}) asked (chirp_id) cross join ${chirpWithId(visibleChirps(viewerSql(SERVER)), sql`chirp_id`)}`,
)

// With the counts, so that the two never disagree.
const MARKED = statement({ userIds: 'bigint[]', chirpIds: 'bigint[]' }, ({ userIds, chirpIds }) => {
  const marker = memberSql(sql`marker_id`)
  const flags = Object.entries(marksOf(marker)).map(
    ([name, isSet]) => [name, sql`coalesce(${isSet}, false)`] as const,
  )
  return sql<ChirpPatch & Placed & { marker_id: number }>`
    select marker_id, ${chirp.audience_id}, ${list({ ...COUNTS, ...Object.fromEntries(flags) })}
    from unnest(${userIds}, ${chirpIds}) asked (marker_id, marked_id)
    cross join ${chirpWithId(visibleChirps(marker), sql`marked_id`)}`
})

const MENTIONED = statement(
  { chirpIds: 'bigint[]' },
  ({ chirpIds }) => sql<Placed & { id: number }>`
    select ${mentions.user_id} as id, ${chirp.audience_id}
    from ${mentions} cross join ${chirpWithId(visibleChirps(memberSql(mentions.user_id)), mentions.chirp_id)}
    where ${mentions.chirp_id} = any(${chirpIds})`,
)

const REACTED = statement(
  { userIds: 'bigint[]', chirpIds: 'bigint[]' },
  ({ userIds, chirpIds }) => sql<
    Placed & Required<Pick<ChirpPatch, 'id' | 'reactions' | 'reacted'>> & { reactor_id: number }
  >`
    select reactor_id, ${chirp.id}, ${chirp.audience_id}, coalesce(${chirp.reactions}, '[]') as reactions,
      coalesce(${reactedBy(memberSql(sql`reactor_id`))}, '[]') as reacted
    from (select distinct * from unnest(${userIds}, ${chirpIds})) asked (reactor_id, reacted_id)
    cross join ${chirpWithId(visibleChirps(viewerSql(SERVER)), sql`reacted_id`)}`,
)

const MARKS: EventKind[] = ['like', 'unlike', 'repost', 'unrepost', 'bookmark', 'unbookmark']

export type Delivery = Addressed & { update: Update }

/** Changes by id, each gathered from when it is first wanted. */
class Changes extends Map<number, Update> {
  of(id: number): Update {
    const update = this.get(id) ?? { stale: [], chirps: [] }
    this.set(id, update)
    return update
  }

  deliver(address: (id: number) => Addressed): Delivery[] {
    return [...this]
      .filter(([, { stale, chirps }]) => stale.length + chirps.length > 0)
      .map(([id, { stale, chirps }]) => ({
        ...address(id),
        update: { stale: [...new Set(stale)], chirps },
      }))
  }
}

/** Gives those for the whole site apart. */
export async function readChanges(
  db: Db,
  events: Event[],
  readerIds: Set<number>,
  audiences: Audiences,
): Promise<[Update, Delivery[]]> {
  const idsOf = (field: 'user_id' | 'chirp_id', kinds: EventKind[], among = events): number[] =>
    among.flatMap((event) => (kinds.includes(event.kind) ? (event[field] ?? []) : []))
  const findShared = async (ids: number[]) => (ids.length > 0 ? db.rows(SHARED({ ids })) : [])
  // The first two are by audience, with 0 for the whole site, and the others by reader.
  const [all, inside, own, secret] = [new Changes(), new Changes(), new Changes(), new Changes()]
  const allOf = ({ audience_id }: Placed): Update => all.of(audience_id ?? 0)
  const ownOf = (id: number, { audience_id }: Placed): Update => (audience_id ? secret : own).of(id)

  const moved = new Set<number>()
  for (const event of events) {
    const { audience_id: id, user_id } = event
    const effect = id
      ? effectWithin(event, audiences.get(id)?.isDirect ? 'conversations' : 'groups')
      : effectOf(event)
    allOf(event).stale.push(...(effect.all ?? []))
    if (effect.inside && id) inside.of(id).stale.push(...effect.inside)
    if (effect.countedId) moved.add(effect.countedId)
    if (effect.own && user_id) ownOf(user_id, event).stale.push(...effect.own)
  }
  for (const row of await findShared(idsOf('chirp_id', ['chirp']))) {
    if (row.has_pictures && !row.audience_id) allOf(row).stale.push('pictures')
    if (!row.reply_to_id) continue
    allOf(row).stale.push(`replies:${row.reply_to_id}`)
    moved.add(row.reply_to_id)
  }
  for (const row of await findShared([...moved]))
    allOf(row).chirps.push(pick(row, ['id', 'like_count', 'repost_count', 'reply_count']))

  const [reactorIds, reactedIds] = [idsOf('user_id', ['reaction']), idsOf('chirp_id', ['reaction'])]
  if (reactedIds.length > 0) {
    const rows = await db.rows(REACTED({ userIds: reactorIds, chirpIds: reactedIds }))
    for (const row of new Map(rows.map((it) => [it.id, it])).values())
      allOf(row).chirps.push(pick(row, ['id', 'reactions']))
    for (const row of rows) ownOf(row.reactor_id, row).chirps.push(pick(row, ['id', 'reacted']))
  }

  const marks = events.filter((it) => readerIds.has(it.user_id ?? 0))
  const [userIds, markedIds] = [idsOf('user_id', MARKS, marks), idsOf('chirp_id', MARKS, marks)]
  if (userIds.length > 0) {
    const rows = await db.rows(MARKED({ userIds, chirpIds: markedIds }))
    for (const { marker_id, audience_id, ...patch } of rows)
      ownOf(marker_id, { audience_id }).chirps.push(patch)
  }
  const chirpIds = idsOf('chirp_id', ['chirp', 'edit'])
  for (const row of chirpIds.length > 0 ? await db.rows(MENTIONED({ chirpIds })) : [])
    ownOf(row.id, row).stale.push('mentions')

  const site = all.of(0)
  all.delete(0)
  const toInsiders = (id: number) => ({
    isSecret: true,
    readerIds: audiences.get(id)?.insiders ?? [],
  })
  const deliveries = [
    ...all.deliver((id) => (audiences.get(id)?.isOpen ? { isSecret: true } : toInsiders(id))),
    ...inside.deliver(toInsiders),
    ...own.deliver((id) => ({ readerIds: [id] })),
    ...secret.deliver((id) => ({ readerIds: [id], isSecret: true })),
  ]
  return [site, deliveries]
}
