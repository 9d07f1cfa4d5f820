import type { Chirp, TimelineEntry } from '../../model/chirps.js'
import type { Range } from '../../model/common.js'
import type { Db } from '../connection/handle.js'
import { toIsoTime } from '../schema/columns.js'
import { AUTHOR_FIELDS, chirpColumns, joinAuthor, toChirp, type ChirpRow } from './chirp-columns.js'
import { IN_RANGE, list, notMuted } from './chirp-lists.js'

/** Probing for up to this many accounts is too quick for a skim to be worth trying. */
export const FEW_FOLLOWS = 50
/** Postgres skims this many chirps in less time than it takes to probe for one author. */
const SKIMMED_PER_AUTHOR = 10

const FOLLOWS_FEW = `not exists (select from follows where user_id = $1 offset ${FEW_FOLLOWS})`
const FOLLOWED = `
  select target_id from follows where user_id = $1 and ${notMuted('target_id')} union all select $1`

/**
 * A page of N can only hold chirps of the N authors whose next chirp comes first. So this takes
 * one index probe for each account `followed`, and reads on for those N alone.
 */
function probe(
  followed: string,
  sort: Range['sort'],
  own = 'chirps where author_id = target_id',
): string {
  const next = `select id from ${own} and ${IN_RANGE} order by id ${sort}`
  return `(
    select candidate.id from (
      select target_id from ${followed} cross join lateral (${next} limit 1) head
      order by head.id ${sort} limit $4
    ) leading_author
    cross join lateral (${next} limit $4) candidate
    order by candidate.id ${sort} limit $4
  ) probed`
}

const chirpsOf = (ids: string): string => `
  select chirp.* from (${ids}) page
  cross join lateral (select * from chirps where id = page.id offset 0) chirp`

/** Finds nothing for a member who follows more. */
const followingFew = list((sort) =>
  chirpsOf(`select id from ${probe(`(${FOLLOWED}) followed`, sort)} where ${FOLLOWS_FEW}`),
)

/** Whoever follows much of the site finds a page among its next few chirps, and needs no probes. */
const followingMany = list((sort) => {
  const next = `select id, author_id from chirps where ${IN_RANGE} order by id ${sort}`
  const reach = `(select count(*) * ${SKIMMED_PER_AUTHOR} from followed)`
  // `is true` keeps the test a lookup in a hash, where a join would lose the order.
  return chirpsOf(`
    with followed as materialized (${FOLLOWED}),
    skimmed as materialized (
      select id from (${next} limit ${reach}) next
      where (author_id in (select target_id from followed)) is true order by id ${sort} limit $4
    ),
    skim as materialized (
      select (select count(*) from skimmed) = $4 or not exists (${next} offset ${reach}) as is_whole
    )
    select id from skimmed where (select is_whole from skim)
    union all select id from ${probe('followed', sort)} where not (select is_whole from skim)`)
})

/** The second statement is right for anyone, but costs those who follow few a sixth more. */
export const listTimeline: typeof followingFew = async (db, viewerId, range) => {
  const page = await followingFew(db, viewerId, range)
  return page.length > 0 ? page : followingMany(db, viewerId, range)
}

const REPOSTS = `reposts where user_id = target_id
  and ${notMuted('(select author_id from chirps where chirps.id = chirp_id)')}`

const repostPage = (sort: Range['sort']): string => `
  select ${chirpColumns('$1::bigint')}, repost.id as repost_id, repost.created_at as reposted_at, user_id,
    (select json_build_object(${AUTHOR_FIELDS})
     from users where id = user_id) as reposter
  from ${probe(`(${FOLLOWED}) followed`, sort, REPOSTS)}
  cross join lateral (select * from reposts where id = probed.id offset 0) repost
  cross join lateral (select * from chirps where id = chirp_id offset 0) c ${joinAuthor()}`
const REPOST_PAGES = { asc: repostPage('asc'), desc: repostPage('desc') }

type RepostRow = ChirpRow & {
  repost_id: number
  reposted_at: string
  user_id: number
  reposter: Chirp['author']
}

function toRepost(row: RepostRow): TimelineEntry {
  const time = toIsoTime(row.reposted_at)
  return {
    id: row.repost_id,
    body: '',
    author_id: row.user_id,
    user_id: row.user_id,
    author: row.reposter,
    reply_to_id: null,
    reply_count: 0,
    like_count: 0,
    repost_count: 0,
    created_at: time,
    updated_at: time,
    edited_at: null,
    repost_of: toChirp(row),
  }
}

const NEWEST =
  'select greatest((select max(id) from chirps), (select max(id) from reposts), 0) as id'

export async function listTimelineWithReposts(
  db: Db,
  viewerId: number,
  range: Range,
): Promise<TimelineEntry[]> {
  // Both lists stop at one id, or the later read could show an id above one that the earlier missed.
  const [newest] = await db.rows<{ id: number }>(NEWEST)
  const { sort, sinceId, limit } = range
  const maxId = Math.min(range.maxId, (newest?.id ?? 0) + 1)
  const chirps = await listTimeline(db, viewerId, { ...range, maxId })
  const reposts = await db.rows<RepostRow>(REPOST_PAGES[sort], [viewerId, sinceId, maxId, limit])
  return [...chirps, ...reposts.map(toRepost)]
    .sort((a, b) => (sort === 'asc' ? a.id - b.id : b.id - a.id))
    .slice(0, limit)
}
