import { sql } from 'drizzle-orm'
import { MAX_HOME_UNREAD } from '../../../model/bounds.js'
import type { HomeMarker } from '../../../model/chirps.js'
import { toRange } from '../../../model/common.js'
import type { Site } from '../../../model/site.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import { follows, memberships, reposts } from '../../schema/index.js'
import { VIEWER } from '../visibility.js'
import { chirp, visibleChirps } from './sources.js'
import { stampTimeline } from './timeline.js'

const UNREAD_AMONG = statement(
  { viewer: VIEWER, ids: 'bigint[]', isByFollows: 'boolean' },
  ({ viewer, ids, isByFollows }) => sql<{ id: number }>`
    select entry.id from unnest(${ids}) entry (id) cross join lateral (
      select ${chirp.author_id}, ${chirp.created_at}, ${chirp.audience_id} from ${visibleChirps(viewer)} where ${chirp.id} = entry.id
      union all select ${reposts.user_id}, ${reposts.created_at}, null from ${reposts} where ${reposts.id} = entry.id) made (by_id, at, in_id)
    where by_id <> ${viewer.id} and (case
      when in_id is not null then entry.id > (
        select ${memberships.last_read_id} from ${memberships} where ${memberships.audience_id} = in_id and ${memberships.user_id} = ${viewer.id})
      when ${isByFollows} then at >= (
        select ${follows.created_at} from ${follows} where ${follows.user_id} = ${viewer.id} and ${follows.target_id} = by_id)
      end) is not false
    order by entry.id`,
)

/** An entry is not news if it is one's own, was read in its group, or is from before one followed its author. */
export async function findHomeMarker(
  db: Db,
  viewer: Viewer,
  from: Site['home'],
  last_read_id: number | null,
): Promise<HomeMarker> {
  const limit = last_read_id === null ? 1 : MAX_HOME_UNREAD
  const range = toRange({ since_id: last_read_id ?? 0, limit }, 'desc')
  const ids = (await stampTimeline(db, viewer, range, { from })).map(({ id }) => id)
  const newest_id = ids[0] ?? range.sinceId
  // All that was there before a first visit is history.
  if (last_read_id === null || ids.length === 0)
    return { last_read_id, unread: 0, read_up_to_id: newest_id, newest_id }
  const unread = await db.rows(UNREAD_AMONG({ viewer, ids, isByFollows: from === 'following' }))
  const passed = unread[0] ? ids.find((id) => id < (unread[0]?.id ?? 0)) : ids[0]
  return { last_read_id, unread: unread.length, read_up_to_id: passed ?? last_read_id, newest_id }
}
