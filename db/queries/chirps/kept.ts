// What stays on the pages of a group, or of the site, whose `groupId` is 0.
import { sql, type SQL } from 'drizzle-orm'
import type { Slots } from '../../connection/statement.js'
import { announcements } from '../../schema/index.js'
import { onePage } from '../range.js'
import { chirpList, type PAGE } from './reading.js'
import { chirp, chirpWithId, visibleChirps, wantedChirps } from './sources.js'

const PLACE = { groupId: 'bigint' } as const

/** As the two indexes are written. */
const pageIn = (groupId: SQL, { range }: Slots<typeof PAGE>): SQL =>
  sql`coalesce(${chirp.audience_id}, 0) = ${groupId} and ${onePage(sql`${chirp.id} + 0`, range)}`

/** The site's include its announcements. A mute hides none. */
export const listPinned = chirpList(
  PLACE,
  (page, { groupId }) => sql`
    select * from (
      (select * from ${visibleChirps(page.viewer)} where ${chirp.kept} and ${pageIn(groupId, page)})
      union all select chirp.* from ${announcements} cross join ${chirpWithId(visibleChirps(page.viewer), announcements.chirp_id)}
      where ${groupId} = 0 and not ${chirp.kept}) chirp
    where ${onePage(chirp.id, page.range)}`,
)

export const listChirpsWithFiles = chirpList(
  PLACE,
  (page, { groupId }) =>
    sql`select * from ${wantedChirps(page.viewer)} where ${chirp.files} is not null and ${pageIn(groupId, page)}`,
)
