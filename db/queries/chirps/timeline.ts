// Timelines, which are read as stamps: see entries.ts. merged-page.ts picks the ids of a page.
import { sql, type Column, type SQL } from 'drizzle-orm'
import type { Range } from '../../../model/common.js'
import type { Site } from '../../../model/site.js'
import type { Viewer } from '../../../model/viewer.js'
import { batchedRead } from '../../connection/batched-read.js'
import type { Db } from '../../connection/handle.js'
import { follows, memberships, reposts, users } from '../../schema/index.js'
import { withAudiences } from '../audiences/chirps.js'
import { isAbsentFrom, withValues } from '../clauses.js'
import { onePage, type RangeSlots } from '../range.js'
import {
  inAnyAudience,
  isLinked,
  wantsMember,
  withUnwanted,
  type ViewerSql,
  type ViewerWithUnwanted,
} from '../visibility.js'
import { ENTRY, toStamped, type EntryForm, type Stamped, type StampsRow } from './entries.js'
import { mergedPage, withinPosted, type Lists } from './merged-page.js'
import { PAGE } from './reading.js'
import {
  chirp,
  chirpWithId,
  isTimelineRepost,
  siteChirps,
  timelineChirps,
  wantedChirps,
} from './sources.js'

/** What a timeline holds besides the reader's groups. A confined token gets neither groups nor messages. */
export interface Timeline {
  /** The reader's own chirps and reposts and those of the members they follow, or everyone's chirps. */
  from: Site['home']
  withMessages?: boolean
}

export type TimelineReader = (
  db: Db,
  viewer: Viewer,
  range: Range,
  timeline: Timeline,
) => Promise<Stamped[]>

/** An array of one page of site-wide ids. */
type SitePage = (viewer: ViewerWithUnwanted, range: RangeSlots) => SQL<number[]>

const everyonePage: SitePage = (viewer, range) =>
  sql`array(select ${chirp.id} from ${timelineChirps(viewer)} where ${onePage(chirp.id, range)})`

/** Selects one page of the chirps and reposts that were made by members who meet `isBy`. */
const entriesBy = (
  viewer: ViewerWithUnwanted,
  isBy: (member: Column) => SQL,
  range: RangeSlots,
): SQL => sql`
  (select ${chirp.id} from ${timelineChirps(viewer)} where ${isBy(chirp.author_id)} and ${onePage(chirp.id, range)})
  union all
  (select ${reposts.id} from ${reposts} where ${isBy(reposts.user_id)} and ${isTimelineRepost(viewer)} and ${onePage(reposts.id, range)})
  order by id ${range.sort} limit ${range.limit}`

/** With this many follows, it pays to read them into an array. A skim then goes `speedUp` times as far in the same time. */
const FOLLOWS_IN_ARRAY = { least: 20, most: 400, speedUp: 25 }

const followingPage: SitePage = (viewer, range) => {
  const { least, most, speedUp } = FOLLOWS_IN_ARRAY
  const followed = sql`select ${follows.target_id} from ${follows} where ${follows.user_id} = ${viewer.id}`
  const followCount = sql`(select ${users.following_count} from ${users} where ${users.id} = ${viewer.id})`

  return withValues({ count: followCount }, ({ count }) => {
    const hasArray = sql`${count} between ${least} and ${most}`
    const values = {
      array: sql`case when ${hasArray} then array(${followed} order by 1) end`,
      skimWidth: sql`case when ${hasArray} then ${speedUp} else 1 end * ${count} + 2 * ${range.limit}`,
    }
    return withValues(values, ({ array, skimWidth }) => {
      const isFollowed = (
        member: Column,
      ): SQL => sql`(${member} = ${viewer.id} or case when ${array} is null
        then ${isLinked(follows, viewer.id, member)} else not ${isAbsentFrom(array, member)} end)`
      const members: Lists = {
        keys: sql`${followed} and ${wantsMember(viewer, follows.target_id)} union all select ${viewer.id}`,
        count,
        pageOf: (id, part) => entriesBy(viewer, (member) => sql`${member} = ${id}`, part),
        pageOfAll: (part) => entriesBy(viewer, isFollowed, part),
        skimWidth,
        // Supposing that all members post alike.
        isSkimLikely: sql`${count} * ${skimWidth} >= ${range.limit} * (select max(${users.id}) from ${users})`,
      }
      return mergedPage(members, range)
    })
  })
}

/** The stamps of the entries with these ids. Whoever picked the ids has found that the viewer may read their audiences. */
const stampsOf = (form: EntryForm<unknown>, viewer: ViewerSql, ids: SQL): SQL => sql`(
  select string_agg(${form.stamp(viewer, sql`chirp.reposting`)}, E'\\n') from (
    select null as reposting, * from ${wantedChirps(inAnyAudience(viewer))} where ${chirp.id} = any(${ids})
    union all
    select ${form.reposting}, chirp.* from ${reposts} cross join ${chirpWithId(siteChirps(viewer), reposts.chirp_id)}
    where ${reposts.id} = any(${ids})) chirp)`

export function timelineReader(form: EntryForm<unknown>): TimelineReader {
  const reader = (sitePage: SitePage) =>
    batchedRead({ ...PAGE, withMessages: 'boolean' }, 16, (slots) => {
      const isIncluded = sql`(not ${memberships.is_direct} or ${slots.withMessages})`
      const stamps = withUnwanted(slots.viewer, (viewer) => {
        const page = withinPosted(slots.range, (range) =>
          withAudiences(sitePage(viewer, range), viewer, range, isIncluded),
        )
        return withValues({ ids: page }, ({ ids }) => stampsOf(form, viewer, ids))
      })
      return sql<StampsRow>`select ${stamps} as stamps`
    })
  const read = { following: reader(followingPage), everyone: reader(everyonePage) }
  return async (db, viewer, range, { from, withMessages }) =>
    toStamped(await read[from](db, { viewer, range, withMessages }), range)
}

export const stampTimeline = timelineReader(ENTRY)
