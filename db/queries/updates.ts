// What some events make stale, for whoever has a page open.
import { sql } from 'drizzle-orm'
import type { ChirpPatch, Topic, Update } from '../../model/updates.js'
import { STRANGER } from '../../model/viewer.js'
import type { Db } from '../connection/handle.js'
import { statement } from '../connection/statement.js'
import { follows, mentions, type EventKind } from '../schema/index.js'
import { derived } from './chirps/columns.js'
import { list, pick } from './clauses.js'
import type { Event } from './events.js'
import { chirp, chirpWithId, memberSql, VIEWER, visibleChirps } from './visibility.js'

const COUNTS = pick(chirp, ['id', 'like_count', 'repost_count', 'reply_count'])

const SHARED = statement(
  { viewer: VIEWER, ids: 'bigint[]' },
  ({ viewer, ids }) => sql<ChirpPatch & { reply_to_id: number | null; has_pictures: boolean }>`
    select ${list({ ...COUNTS, reply_to_id: chirp.reply_to_id })}, ${chirp.media} is not null as has_pictures
    from unnest(${ids}) asked (chirp_id) cross join ${chirpWithId(visibleChirps(viewer), sql`chirp_id`)}`,
)

// With the counts, so that the two never disagree.
const MARKED = statement({ userIds: 'bigint[]', chirpIds: 'bigint[]' }, ({ userIds, chirpIds }) => {
  const marker = memberSql(sql`marker_id`)
  const flags = Object.entries(derived(marker)).map(
    ([name, isSet]) => [name, sql`coalesce(${isSet}, false)`] as const,
  )
  return sql<ChirpPatch & { marker_id: number }>`
    select marker_id, ${list({ ...COUNTS, ...Object.fromEntries(flags) })}
    from unnest(${userIds}, ${chirpIds}) asked (marker_id, marked_id)
    cross join ${chirpWithId(visibleChirps(marker), sql`marked_id`)}`
})

// `id + 0` keeps the readers from being looked up one by one.
const REACHED = statement(
  { posterIds: 'bigint[]', chirpIds: 'bigint[]', readerIds: 'bigint[]' },
  ({ posterIds, chirpIds, readerIds }) => sql<{ id: number; topic: Topic }>`
    select * from (
      select ${follows.user_id}, 'timeline' from ${follows} where ${follows.target_id} = any(${posterIds})
      union select ${mentions.user_id}, 'mentions' from ${mentions} where ${mentions.chirp_id} = any(${chirpIds})
    ) reached (id, topic) where id + 0 in (select unnest(${readerIds}))`,
)

interface Effect {
  /** For every reader. */
  all?: Topic[]
  /** For the member whom the event names first. */
  own?: Topic[]
  /** The chirp whose counts have moved. */
  countedId?: number
}

function effectOf(event: Event): Effect {
  const [user, chirp, target] = [event.user_id ?? 0, event.chirp_id ?? 0, event.target_id ?? 0]
  switch (event.kind) {
    case 'chirp':
      return { all: ['chirps', `profile:${user}`, 'rankings'], own: ['timeline'] }
    case 'edit':
      return { all: [`chirp:${chirp}`, 'edits', 'pictures', 'rankings'] }
    case 'delete':
      return { all: [`chirp:${chirp}`, `profile:${user}`, 'rankings'], countedId: target }
    case 'like':
    case 'unlike':
      return { all: ['rankings'], countedId: chirp }
    case 'repost':
      return { all: [`profile:${user}`], own: ['timeline'], countedId: chirp }
    case 'unrepost':
      return { all: [`chirp:${target}`], countedId: chirp }
    case 'bookmark':
    case 'unbookmark':
      return { own: ['bookmarks'] }
    case 'follow':
    case 'unfollow':
      return { all: [`profile:${user}`, `profile:${target}`], own: ['follows', `member:${target}`] }
    case 'mute':
    case 'unmute':
      return { own: ['everything'] }
    case 'block':
    case 'unblock':
      return { all: ['rankings'], own: ['everything'] }
    case 'pin':
      return { all: [`chirp:${chirp}`, `profile:${user}`] }
    case 'announcement':
      return { all: ['announcements'] }
    case 'lock':
    case 'description':
      return { all: [`chirp:${chirp}`] }
    case 'image':
      return { all: ['pictures'] }
    case 'profile':
      return { all: [`member:${user}`, 'people', 'rankings'], own: ['account'] }
    case 'suspension':
      return { all: [`member:${user}`, 'people', 'everything'] }
    case 'account':
      return { own: ['account'] }
    case 'report':
      return { all: ['reports'] }
  }
}

const MARKS: EventKind[] = ['like', 'unlike', 'repost', 'unrepost', 'bookmark', 'unbookmark']

/** One update that any reader may have, and for some of `readerIds` another of their own. */
export async function readUpdates(
  db: Db,
  events: Event[],
  readerIds: Set<number>,
): Promise<{ shared: Update; own: Map<number, Update> }> {
  const idsOf = (field: 'user_id' | 'chirp_id', ...kinds: EventKind[]): number[] =>
    events.flatMap((event) => (kinds.includes(event.kind) ? (event[field] ?? []) : []))
  const findShared = async (ids: number[]) =>
    ids.length > 0 ? db.rows(SHARED({ viewer: STRANGER, ids: [...new Set(ids)] })) : []
  const shared: Update = { stale: [], chirps: [] }
  const own = new Map<number, Update>()
  function ownOf(id: number): Update {
    const update = own.get(id) ?? { stale: [], chirps: [] }
    own.set(id, update)
    return update
  }

  const countedIds: number[] = []
  for (const event of events) {
    const effect = effectOf(event)
    shared.stale.push(...(effect.all ?? []))
    if (effect.countedId) countedIds.push(effect.countedId)
    if (effect.own && event.user_id) ownOf(event.user_id).stale.push(...effect.own)
  }
  for (const { reply_to_id, has_pictures } of await findShared(idsOf('chirp_id', 'chirp'))) {
    if (has_pictures) shared.stale.push('pictures')
    if (!reply_to_id) continue
    shared.stale.push(`replies:${reply_to_id}`)
    countedIds.push(reply_to_id)
  }
  shared.chirps = (await findShared(countedIds)).map((row) =>
    pick(row, ['id', 'like_count', 'repost_count', 'reply_count']),
  )

  const marks = events.filter((it) => MARKS.includes(it.kind) && readerIds.has(it.user_id ?? 0))
  if (marks.length > 0) {
    const userIds = marks.map((it) => it.user_id ?? 0)
    const chirpIds = marks.map((it) => it.chirp_id ?? 0)
    for (const { marker_id, ...patch } of await db.rows(MARKED({ userIds, chirpIds })))
      ownOf(marker_id).chirps.push(patch)
  }
  const posterIds = idsOf('user_id', 'chirp', 'repost')
  const chirpIds = idsOf('chirp_id', 'chirp', 'edit')
  if (posterIds.length + chirpIds.length > 0) {
    const reached = await db.rows(REACHED({ posterIds, chirpIds, readerIds: [...readerIds] }))
    for (const { id, topic } of reached) ownOf(id).stale.push(topic)
  }
  return { shared, own }
}
