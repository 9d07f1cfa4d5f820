// What some events make stale, for whoever has a page open.
import { sql } from 'drizzle-orm'
import type { ChirpPatch, Topic, Update } from '../../model/updates.js'
import { SERVER } from '../../model/viewer.js'
import type { Db } from '../connection/handle.js'
import { statement } from '../connection/statement.js'
import { follows, mentions, type EventKind } from '../schema/index.js'
import { findAudienceReaders } from './audiences/reading.js'
import { marksOf, reactedBy } from './chirps/columns.js'
import { chirp, chirpWithId, visibleChirps } from './chirps/sources.js'
import { list, pick } from './clauses.js'
import { effectOf, effectWithin } from './effects.js'
import type { Event } from './events.js'
import { memberSql, VIEWER, viewerSql } from './visibility.js'

const COUNTS = pick(chirp, ['id', 'like_count', 'repost_count', 'reply_count'])

type Placed = Pick<Event, 'audience_id'>

const SHARED = statement(
  { viewer: VIEWER, ids: 'bigint[]' },
  ({ viewer, ids }) => sql<
    ChirpPatch & Placed & { reply_to_id: number | null; has_pictures: boolean }
  >`
    select ${list({ ...COUNTS, ...pick(chirp, ['reply_to_id', 'audience_id']) })}, ${chirp.media} is not null as has_pictures
    from unnest(${ids}) asked (chirp_id) cross join ${chirpWithId(visibleChirps(viewer), sql`chirp_id`)}`,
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

// `id + 0` keeps the readers from being looked up one by one.
const REACHED = statement(
  { posterIds: 'bigint[]', chirpIds: 'bigint[]', readerIds: 'bigint[]' },
  ({ posterIds, chirpIds, readerIds }) => sql<Placed & { id: number; topic: Topic }>`
    select * from (
      select ${follows.user_id}, 'timeline', null from ${follows} where ${follows.target_id} = any(${posterIds})
      union select ${mentions.user_id}, 'mentions', ${chirp.audience_id}
      from ${mentions} cross join ${chirpWithId(visibleChirps(memberSql(mentions.user_id)), mentions.chirp_id)}
      where ${mentions.chirp_id} = any(${chirpIds})
    ) reached (id, topic, audience_id) where id + 0 in (select unnest(${readerIds}))`,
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

/** Updates by id, each made when it is first wanted. */
class Updates extends Map<number, Update> {
  of(id: number): Update {
    const update = this.get(id) ?? { stale: [], chirps: [] }
    this.set(id, update)
    return update
  }
}

export interface Changed {
  /** For any reader. */
  shared: Update
  /** For some of the readers, by their ids. `secret` is about audiences, and so not for a confined token. */
  own: Map<number, Update>
  secret: Map<number, Update>
}

export async function readUpdates(
  db: Db,
  events: Event[],
  readerIds: Set<number>,
): Promise<Changed> {
  const idsOf = (field: 'user_id' | 'chirp_id', kinds: EventKind[], among = events): number[] =>
    among.flatMap((event) => (kinds.includes(event.kind) ? (event[field] ?? []) : []))
  const findShared = async (ids: number[]) =>
    ids.length > 0 ? db.rows(SHARED({ viewer: SERVER, ids: [...new Set(ids)] })) : []
  const audienceReaders = await findAudienceReaders(db, events, [...readerIds])
  // The first two are by audience, with 0 for the whole site.
  const [all, inside, own, secret] = [new Updates(), new Updates(), new Updates(), new Updates()]
  const allOf = ({ audience_id }: Placed): Update => all.of(audience_id ?? 0)
  const ownOf = (id: number, { audience_id }: Placed): Update => (audience_id ? secret : own).of(id)

  const countedIds: number[] = []
  for (const event of events) {
    const { audience_id: id, user_id } = event
    const effect = id
      ? effectWithin(event, audienceReaders.get(id)?.isDirect ? 'conversations' : 'groups')
      : effectOf(event)
    allOf(event).stale.push(...(effect.all ?? []))
    if (effect.inside && id) inside.of(id).stale.push(...effect.inside)
    if (effect.countedId) countedIds.push(effect.countedId)
    if (effect.own && user_id) ownOf(user_id, event).stale.push(...effect.own)
  }
  for (const row of await findShared(idsOf('chirp_id', ['chirp']))) {
    if (row.has_pictures && !row.audience_id) allOf(row).stale.push('pictures')
    if (!row.reply_to_id) continue
    allOf(row).stale.push(`replies:${row.reply_to_id}`)
    countedIds.push(row.reply_to_id)
  }
  for (const row of await findShared(countedIds))
    allOf(row).chirps.push(pick(row, ['id', 'like_count', 'repost_count', 'reply_count']))

  const [reactorIds, reactedIds] = [idsOf('user_id', ['reaction']), idsOf('chirp_id', ['reaction'])]
  if (reactedIds.length > 0) {
    const rows = await db.rows(REACTED({ userIds: reactorIds, chirpIds: reactedIds }))
    for (const row of new Map(rows.map((it) => [it.id, it])).values())
      allOf(row).chirps.push(pick(row, ['id', 'reactions']))
    for (const row of rows.filter((it) => readerIds.has(it.reactor_id)))
      ownOf(row.reactor_id, row).chirps.push(pick(row, ['id', 'reacted']))
  }

  for (const [id, { isOpen, insiders }] of audienceReaders) {
    const { stale, chirps } = all.of(id)
    const [topics, more] = [new Set(stale), new Set(inside.of(id).stale)]
    for (const readerId of isOpen && topics.size + chirps.length > 0 ? readerIds : insiders) {
      secret.of(readerId).stale.push(...topics, ...(insiders.has(readerId) ? more : []))
      secret.of(readerId).chirps.push(...chirps)
    }
  }

  const marks = events.filter((it) => MARKS.includes(it.kind) && readerIds.has(it.user_id ?? 0))
  if (marks.length > 0) {
    const userIds = marks.map((it) => it.user_id ?? 0)
    const chirpIds = marks.map((it) => it.chirp_id ?? 0)
    for (const { marker_id, audience_id, ...patch } of await db.rows(MARKED({ userIds, chirpIds })))
      ownOf(marker_id, { audience_id }).chirps.push(patch)
  }
  const siteWide = events.filter((event) => !event.audience_id)
  const posterIds = idsOf('user_id', ['chirp', 'repost'], siteWide)
  const chirpIds = idsOf('chirp_id', ['chirp', 'edit'])
  if (posterIds.length + chirpIds.length > 0) {
    const reached = await db.rows(REACHED({ posterIds, chirpIds, readerIds: [...readerIds] }))
    for (const row of reached) ownOf(row.id, row).stale.push(row.topic)
  }
  return { shared: all.of(0), own, secret }
}
