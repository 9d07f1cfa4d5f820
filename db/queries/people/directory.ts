// Ways to find people. None of them looks at an email, and none gives a suspended account or a bot.
import { desc, sql } from 'drizzle-orm'
import { bareHandle } from '../../../model/accounts.js'
import type { Range } from '../../../model/common.js'
import { queryTerms } from '../../../model/search-terms.js'
import type { Profile, StaffMember } from '../../../model/users.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { PLANNER_FENCE } from '../../connection/statement.js'
import { blocks, follows, users } from '../../schema/index.js'
import { handleKey } from '../accounts/users.js'
import { PAGE } from '../chirps/reading.js'
import { toTsquery } from '../chirps/search.js'
import { chirp, siteChirps } from '../chirps/sources.js'
import { rowWithId } from '../clauses.js'
import { onePage } from '../range.js'
import { isLinked, VIEWER, wantsMember } from '../visibility.js'
import { profileReader } from './profiles.js'

const SUGGESTIONS = 10
const MAX_STAFF_SHOWN = 100
const RECENT_CHIRPS = 300

const isActive = sql`${users.suspended_at} is null and not ${users.is_bot}`

const readAll = profileReader(
  PAGE,
  ({ range }) => sql`${users} where ${isActive} and ${onePage(users.id, range)}`,
)

// `id + 0` rules out walking the primary key in the hope of meeting a match.
const readMatching = profileReader(
  { ...PAGE, start: 'text', query: 'tsquery' },
  ({ range, start, query }) => sql`(
  select ${users.id} from ${users}
  where (${handleKey} >= ${start} and ${handleKey} < ${start} || '~' or array_to_tsvector(${users.name_terms}) @@ ${query})
    and ${isActive} and ${onePage(sql`${users.id} + 0`, range)}) found
  cross join ${rowWithId(users, sql`found.id`)} order by found.id ${range.sort}`,
)

/** Everyone, or those with a handle that begins with `text` or a name whose words begin with its. */
export function searchProfiles(
  db: Db,
  viewer: Viewer,
  range: Range,
  text = '',
): Promise<Profile[]> {
  const start = bareHandle(text.trim()).toLowerCase()
  if (!start) return readAll(db, { viewer, range })
  const words = queryTerms(start)
  return readMatching(db, { viewer, range, start, query: toTsquery(words, words) })
}

const readStaff = profileReader(
  { viewer: VIEWER },
  () =>
    sql`${users} where ${users.is_moderator} and ${isActive} order by ${users.is_admin} desc, ${users.id} limit ${MAX_STAFF_SHOWN}`,
  { is_admin: users.is_admin },
)

/** Administrators first. */
export const listStaff = (db: Db, viewer: Viewer): Promise<StaffMember[]> =>
  readStaff(db, { viewer })

export const listNewestMembers = (
  db: Db,
  limit: number,
  offset: number,
): Promise<{ id: number }[]> =>
  db
    .select({ id: users.id })
    .from(users)
    .where(isActive)
    .orderBy(desc(users.id))
    .limit(limit)
    .offset(offset)

// The candidates are ranked first, so that only as many are looked into as it takes to fill the list.
const readSuggested = profileReader(
  { viewer: VIEWER },
  ({ viewer }) => sql`(
    select id, sum(weight) as weight from (
      (select ${chirp.author_id}, 1 + ${chirp.like_count} from ${siteChirps(viewer)} order by ${chirp.id} desc limit ${RECENT_CHIRPS})
      union all (select ${users.id}, 0 from ${users} order by 1 desc limit ${5 * SUGGESTIONS})
    ) candidate (id, weight) group by id order by weight desc, id desc ${PLANNER_FENCE}) ranked
    cross join ${rowWithId(users, sql`ranked.id`)}
    where ${users.id} <> ${viewer.id} and ${isActive} and ${wantsMember(viewer, users.id)}
      and not ${isLinked(follows, viewer.id, users.id)} and not ${isLinked(blocks, users.id, viewer.id)}
    order by weight desc, ranked.id desc limit ${SUGGESTIONS}`,
)

/** Those not yet followed who have lately posted most and been liked most, and then newcomers. */
export const suggestProfiles = (db: Db, viewer: Viewer): Promise<Profile[]> =>
  readSuggested(db, { viewer })
