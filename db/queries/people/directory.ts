// Ways to find people. None of them looks at an email, and none gives a suspended account.
import { and, desc, inArray, isNull, sql } from 'drizzle-orm'
import { bareHandle } from '../../../model/accounts.js'
import type { Range } from '../../../model/common.js'
import { searchTerms } from '../../../model/search-terms.js'
import type { Profile } from '../../../model/users.js'
import type { Db } from '../../connection/handle.js'
import { users } from '../../schema/index.js'
import { notMuted } from '../chirps/reading.js'
import { isLinked } from '../notifications/notifying.js'
import { selectProfiles } from './profiles.js'
import { within } from '../range.js'
import { toTsquery } from '../chirps/search.js'

const SUGGESTIONS = 10
const RECENT_CHIRPS = 1000

const isActive = isNull(users.suspended_at)

/** Everyone, or those with a handle that begins with `text` or a name whose words begin with its. */
export async function searchProfiles(
  db: Db,
  viewerId: number,
  range: Range,
  text = '',
): Promise<Profile[]> {
  const query = selectProfiles(db, viewerId).$dynamic()
  const sought = bareHandle(text.trim()).toLowerCase()
  if (!sought) return within(query, users.id, range, isActive)

  const words = searchTerms(sought)
  const handle = sql`lower(handle collate "C")`
  // `id + 0` rules out walking the primary key in the hope of meeting a match.
  const matches = sql`${users.id} = any(array(
    select id from ${users}
    where (${handle} >= ${sought} and ${handle} < ${`${sought}~`}
        or array_to_tsvector(name_terms) @@ ${toTsquery(words, words)}::tsquery)
      and suspended_at is null and id + 0 > ${range.sinceId} and id + 0 < ${range.maxId}
    order by id + 0 ${sql.raw(range.sort)} limit ${range.limit}))`
  return within(query, users.id, range, matches)
}

export async function listNewestMembers(
  db: Db,
  limit: number,
  offset: number,
): Promise<{ id: number }[]> {
  return db
    .select({ id: users.id })
    .from(users)
    .where(isActive)
    .orderBy(desc(users.id))
    .limit(limit)
    .offset(offset)
}

const SUGGESTED = `
  select id from (
    (select author_id as id, 1 + like_count as weight from chirps order by chirps.id desc limit ${RECENT_CHIRPS})
    union all (select id, 0 from users order by id desc limit ${5 * SUGGESTIONS})
  ) candidate
  group by id
  having id <> $1 and ${notMuted('id')}
    and not ${isLinked('follows', '$1', 'id')} and not ${isLinked('blocks', 'id', '$1')}
  order by sum(weight) desc, id desc limit ${SUGGESTIONS}`

/** Those not yet followed who have lately posted most and been liked most, and then newcomers. */
export async function suggestProfiles(db: Db, viewerId: number): Promise<Profile[]> {
  const ids = (await db.rows<{ id: number }>(SUGGESTED, [viewerId])).map(({ id }) => id)
  const profiles = await selectProfiles(db, viewerId).where(and(inArray(users.id, ids), isActive))
  return profiles.sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id))
}
