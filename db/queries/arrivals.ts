// New chirps and reposts, told in enough detail that an open page need not ask for them.
import { sql } from 'drizzle-orm'
import { toRange } from '../../model/common.js'
import type { Post, Topic, Update } from '../../model/updates.js'
import { SERVER, type Viewer } from '../../model/viewer.js'
import type { Db } from '../connection/handle.js'
import { statement } from '../connection/statement.js'
import { follows } from '../schema/index.js'
import type { findAudienceReaders } from './audiences/reading.js'
import { listChirpsAmong } from './chirps/reading.js'
import { judge } from './chirps/stream.js'
import { sortOut, type Addressed } from './deliveries.js'
import type { Event } from './events.js'

// `user_id + 0` keeps the readers from being looked up one by one.
const FOLLOWERS = statement(
  { posterIds: 'bigint[]', readerIds: 'bigint[]' },
  ({ posterIds, readerIds }) => sql<{ poster_id: number; ids: number[] }>`
    select ${follows.target_id} as poster_id, json_agg(${follows.user_id}) as ids from ${follows}
    where ${follows.target_id} = any(${posterIds}) and ${follows.user_id} + 0 in (select unnest(${readerIds})) group by 1`,
)

export type Audiences = Awaited<ReturnType<typeof findAudienceReaders>>

/** What some lists have gained. */
interface Gain extends Addressed {
  lists: Topic[]
  events: Event[]
  isDirect?: boolean
}

/** `isSuited` is null if the reader does not want it at all. */
function toPost(event: Event, isSuited: boolean | null = null): Post | [] {
  if (isSuited === null) return []
  const [chirpId, isRepost] = [event.chirp_id ?? 0, event.kind === 'repost']
  return {
    id: isRepost ? (event.target_id ?? 0) : chirpId,
    author_id: event.user_id ?? 0,
    repost_of_id: isRepost ? chirpId : undefined,
    group_id: event.audience_id ?? undefined,
    off_timeline: !isSuited || undefined,
  }
}

async function siteGains(db: Db, events: Event[], readerIds: number[]): Promise<Gain[]> {
  if (events.length === 0) return []
  const posterIds = [...new Set(events.map((event) => event.user_id ?? 0))]
  const rows = await db.rows(FOLLOWERS({ posterIds, readerIds }))
  const followers = new Map(rows.map((row) => [row.poster_id, row.ids]))
  const gains = posterIds.map((id): Gain => ({
    lists: ['timeline'],
    events: events.filter((event) => event.user_id === id),
    readerIds: [id, ...(followers.get(id) ?? [])],
  }))
  const chirps = events.filter((event) => event.kind === 'chirp')
  return chirps.length > 0 ? [{ lists: ['chirps'], events: chirps }, ...gains] : gains
}

function audienceGains(id: number, audiences: Audiences, events: Event[]): Gain[] {
  const readers = audiences.get(id)
  if (!readers || events.length === 0) return []
  const { isOpen, isDirect, insiders } = readers
  const own: Topic = `within:${id}`
  const lists: Topic[] = isDirect ? ['conversations'] : ['chirps', 'timeline', 'groups']
  const inside = { events, isDirect, isSecret: true, readerIds: insiders }
  if (!isOpen) return [{ ...inside, lists: [own, ...lists] }]
  return [
    { events, isSecret: true, lists: [own] },
    { ...inside, lists },
  ]
}

/** Gives a way to look up a reader's updates. Only one who has muted or blocked someone involved has any made for them alone. */
export async function readArrivals(
  db: Db,
  all: Event[],
  readerIds: number[],
  audiences: Audiences,
): Promise<(reader: Viewer) => Update[]> {
  const events = all.filter(({ kind }) => kind === 'chirp' || kind === 'repost')
  if (events.length === 0) return () => []
  const within = (id: number) => events.filter((event) => (event.audience_id ?? 0) === id)
  const gains = [
    ...(await siteGains(db, within(0), readerIds)),
    ...[...audiences.keys()].flatMap((id) => audienceGains(id, audiences, within(id))),
  ]
  const verdicts = await judge(db, events, readerIds)
  const places = new Map(events.map((event, at) => [event, at]))
  const ids = gains.flatMap((it) => (it.isDirect ? it.events : [])).map((it) => it.chirp_id ?? 0)
  const messages =
    ids.length > 0 ? await listChirpsAmong(db, SERVER, toRange({}, 'asc'), { ids }) : []

  function toUpdate({ lists, events, isDirect }: Gain, readerId: number | null): Update {
    const suits = verdicts.get(readerId)
    const posts = events.flatMap((event) => toPost(event, suits?.[places.get(event) ?? -1]))
    const update = { stale: lists, chirps: [] }
    if (!isDirect) return { ...update, posts }
    return { ...update, messages: messages.filter(({ id }) => posts.some((it) => it.id === id)) }
  }
  const gainsOf = sortOut(gains.map((gain) => ({ ...gain, usual: toUpdate(gain, null) })))
  return (reader) =>
    gainsOf(reader).map((gain) =>
      reader.id && verdicts.has(reader.id) ? toUpdate(gain, reader.id) : gain.usual,
    )
}
