// Some Mastodon apps compare ids as text, so that 100 comes before 99. Ids of one length cannot be
// misread, and ones that begin with nines also come after the short ones that a site already has.
import { isNotNull, sql, type SQL } from 'drizzle-orm'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import { apps } from '../../schema/index.js'
import { underLocks } from '../locks.js'

/** Long ids are above this. A thousand million of them have 15 digits, and so fit `ID_TEXT` and a double. */
export const LONG_IDS = 999_999_000_000_000

const moveIfShort = (sequence: string): SQL =>
  sql`(select setval(${sequence}, ${LONG_IDS}) from ${sql.identifier(sequence)} where last_value < ${LONG_IDS})`

const LENGTHEN = statement(
  {},
  () => sql`select ${moveIfShort('chirps_id_seq')}, ${moveIfShort('notifications_id_seq')}`,
)

/** For chirps, reposts and notifications. It does nothing the second time. */
export const lengthenIds = (db: Db): Promise<unknown> => underLocks(db, LENGTHEN({}))

export async function hasAllowedApp(db: Db): Promise<boolean> {
  return (await db.$count(apps, isNotNull(apps.authorized_at))) > 0
}
