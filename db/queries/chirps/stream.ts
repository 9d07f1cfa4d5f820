// What each reader of a stream is told of some events, by the same rule as a list.
import { sql } from 'drizzle-orm'
import type { Chirp } from '../../../model/chirps.js'
import { toRange, type Range } from '../../../model/common.js'
import { canBeInAudiences, SERVER, type Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import type { EventKind } from '../../schema/index.js'
import { withAudiences } from '../audiences/chirps.js'
import { findAudienceReaders } from '../audiences/reading.js'
import { list, pick } from '../clauses.js'
import { EVENTS_A_READ, findEnd, findPlaceAfterChirp, listEvents, type Event } from '../events.js'
import { onePage } from '../range.js'
import {
  inAnyAudience,
  membersConcerned,
  suitsTimeline,
  wantsMember,
  withUnwanted,
} from '../visibility.js'
import { withinPosted } from './merged-page.js'
import { listChirpsAmong, PAGE } from './reading.js'
import { chirp, chirpWithId, holds, siteChirps, wantedChirps } from './sources.js'

export type News = {
  event: Event
  /** As it is now, unless the event is a removal. */
  chirp?: Chirp
  /** Whether it belongs on the reader's timeline, if they follow whoever did it. */
  suitsTimeline: boolean
}[]

/** How far a reader has got. */
export interface Place {
  eventId: number
  chirpId: number
  /** Whether there may be later chirps whose events it has passed, or that the log no longer has. */
  lacksChirps: boolean
}

/** These hold only an id, and go to everyone, since a reader may have had the thing before it was hidden or muted. */
const REMOVALS: EventKind[] = ['delete', 'unrepost']
const BESIDES_CHIRPS: EventKind[] = ['edit', 'repost', ...REMOVALS]

// This judges authors, and leaves audiences to `findAudienceReaders`. A null id stands for all whom
// nothing here concerns. `id + 0` keeps the readers from being looked up one by one.
const JUDGE = statement(
  { chirpIds: 'bigint[]', userIds: 'bigint[]', readerIds: 'bigint[]' },
  ({ chirpIds, userIds, readerIds }) => {
    const suits = withUnwanted(
      { kind: sql`'server'`, id: sql`reader.id` },
      (reader) => sql`(
      select json_agg(case when ${wantsMember(reader, sql`event.user_id`)} and ${holds(wantedChirps(reader), sql`event.chirp_id`)}
        then ${suitsTimeline(reader, sql`event.chirp_id`)} end order by place)
      from unnest(${chirpIds}, ${userIds}) with ordinality event (chirp_id, user_id, place))`,
    )
    return sql<{ id: number | null; suits: (boolean | null)[] }>`
      select reader.id, ${suits} as suits
      from (
        select id from (${membersConcerned(chirpIds, userIds)}) member (id) where id + 0 in (select unnest(${readerIds}))
        union all select null) reader`
  },
)

/** For each event, whether it suits a timeline, or null if it is not wanted. By reader, with null for all the rest. */
export async function judge(
  db: Db,
  events: Event[],
  readerIds: number[],
): Promise<Map<number | null, (boolean | null)[]>> {
  const chirpIds = events.map((event) => event.chirp_id ?? 0)
  const userIds = events.map((event) => event.user_id ?? 0)
  const rows = await db.rows(JUDGE({ chirpIds, userIds, readerIds }))
  return new Map(rows.map(({ id, suits }) => [id, suits]))
}

/** Gives a way to look up each reader's news. Those who are due the same share one array. */
export async function readNews(
  db: Db,
  all: Event[],
  readers: Viewer[],
): Promise<(reader: Viewer) => News> {
  const events = all.filter(({ kind }) => kind === 'chirp' || BESIDES_CHIRPS.includes(kind))
  if (events.length === 0) return () => []
  const readerIds = readers.flatMap(({ id }) => id ?? [])
  const verdicts = await judge(db, events, readerIds)
  const ids = events.map((event) => event.chirp_id ?? 0)
  const found = await listChirpsAmong(db, SERVER, toRange({}, 'asc'), { ids })
  const chirps = new Map(found.map((chirp) => [chirp.id, chirp]))

  const toNews = (suits: (boolean | null)[]): News =>
    events.flatMap((event, at) => {
      if (REMOVALS.includes(event.kind)) return { event, suitsTimeline: true }
      const [chirp, suitsTimeline = null] = [chirps.get(event.chirp_id ?? 0), suits[at]]
      return chirp && suitsTimeline !== null ? { event, chirp, suitsTimeline } : []
    })
  const news = new Map([...verdicts].map(([id, suits]) => [id, toNews(suits)]))
  const memberIds = readers.flatMap((it) => (canBeInAudiences(it) && it.id) || [])
  const audienceReaders = [...(await findAudienceReaders(db, events, memberIds))]
  const hasAudiences = events.some((event) => event.audience_id)
  const shared = new Map<string, News>()

  return (reader) => {
    const judgedId = reader.id && news.has(reader.id) ? reader.id : null
    const judged = news.get(judgedId) ?? []
    if (!hasAudiences) return judged
    const heard = audienceReaders.flatMap(([id, { insiders }]) =>
      canBeInAudiences(reader) && insiders.has(reader.id ?? 0) ? id : [],
    )
    const key = `${judgedId} ${heard.join()}`
    const own =
      shared.get(key) ??
      judged.filter(({ event: { audience_id } }) => !audience_id || heard.includes(audience_id))
    shared.set(key, own)
    return own
  }
}

const IDS = statement(PAGE, ({ viewer, range }) => {
  const ids = withinPosted(range, (posted) =>
    withAudiences(
      sql`array(select ${chirp.id} from ${siteChirps(viewer)} where ${onePage(chirp.id, posted)})`,
      viewer,
      posted,
    ),
  )
  return sql<Pick<Chirp, 'id' | 'author_id'> & Pick<Event, 'audience_id'>>`
    select ${list(pick(chirp, ['id', 'author_id', 'audience_id']))} from unnest(${ids}) picked (picked_id)
    cross join ${chirpWithId(wantedChirps(inAnyAudience(viewer)), sql`picked_id`)} order by ${chirp.id} ${range.sort}`
})

const listIds = (db: Db, viewer: Viewer, range: Range) => db.rows(IDS({ viewer, range }))

/** The end of the log, and the place of a reader whose last chirp was `lastChirpId`, or who begins now. */
export async function findStart(
  db: Db,
  reader: Viewer,
  lastChirpId?: number,
): Promise<{ endId: number; place: Place }> {
  const endId = await findEnd(db)
  const [newest] = await listIds(db, reader, toRange({ limit: 1 }, 'desc'))
  const newestId = newest?.id ?? 0
  const chirpId = Math.min(lastChirpId ?? newestId, newestId)
  const missedId =
    lastChirpId === undefined ? undefined : await findPlaceAfterChirp(db, lastChirpId)
  const eventId = Math.min(missedId ?? endId, endId)
  return { endId, place: { eventId, chirpId, lacksChirps: chirpId < newestId } }
}

/** The next of what a reader has missed, up to the event `upToId`. Chirps come from their table, which is never trimmed. */
export async function readMissed(
  db: Db,
  reader: Viewer,
  place: Place,
  upToId: number,
): Promise<{ news: News; place: Place }> {
  const range = toRange({ since_id: place.chirpId, limit: EVENTS_A_READ }, 'asc')
  const chirps = await listIds(db, reader, range)
  const lacksChirps = chirps.length === EVENTS_A_READ
  const goalId = lacksChirps ? place.eventId : Math.max(place.eventId, upToId)
  const others = await listEvents(db, place.eventId, goalId, { kinds: BESIDES_CHIRPS })
  const posts = chirps.map(({ id, author_id, audience_id }): Event => ({
    id: 0,
    kind: 'chirp',
    user_id: author_id,
    chirp_id: id,
    target_id: null,
    audience_id,
  }))
  const eventId = others[EVENTS_A_READ - 1]?.id ?? goalId
  return {
    news: (await readNews(db, [...posts, ...others], [reader]))(reader),
    place: { eventId, chirpId: chirps.at(-1)?.id ?? place.chirpId, lacksChirps },
  }
}
