// Two locks make ids commit in the order they were drawn, on every replica, so that whoever has seen
// an id has missed nothing below it. Whoever needs both takes the posting lock first.
import { sql, type SQL } from 'drizzle-orm'
import { LOCKS } from '../connection/connect.js'
import type { Db } from '../connection/handle.js'
import { statement, type Statement } from '../connection/statement.js'

export const lock = (name: keyof typeof LOCKS): SQL =>
  sql`pg_advisory_xact_lock(${LOCKS.space}::int, ${LOCKS[name]}::int)`

/** Orders chirps and reposts. */
export const POSTING_LOCK = statement({}, () => sql`select ${lock('posting')}`)({})
/** Orders notifications, and is held to change a chirp's row. It is all that a like takes. */
export const NOTIFYING_LOCK = statement({}, () => sql`select ${lock('notifying')}`)({})
export const BOTH_LOCKS = statement(
  {},
  () => sql`select ${lock('posting')}, ${lock('notifying')}`,
)({})

/** Runs one statement that sees all that has been done under the locks, in one round trip. */
export const underLocks = <Row>(db: Db, change: Statement<Row>): Promise<Row[]> =>
  db.rowsOfLast([BOTH_LOCKS, change])

/** A transaction that begins by taking both locks. */
export const lockedTransaction = <Result>(
  db: Db,
  work: (tx: Db) => Promise<Result>,
): Promise<Result> => db.transaction((tx) => tx.rows(BOTH_LOCKS).then(() => work(tx)))

/** Settings are checked against each other, so they change one request at a time. */
export const SETTINGS_LOCK = statement({}, () => sql`select ${lock('settings')}`)({})
