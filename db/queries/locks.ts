import { LOCKS } from '../connection/connect.js'
import type { Db, Parameters } from '../connection/handle.js'

/**
 * Taken before chirps are added, changed or deleted, and before anyone is notified. Ids then
 * commit in the order they were drawn, on every replica, so whoever has seen an id has missed
 * nothing below it.
 */
export const LOCK_CHIRP_ORDER = `select pg_advisory_xact_lock(${LOCKS.space}, ${LOCKS.chirpOrder})`

/** Runs one statement that sees all that has been done under that lock, in one round trip. */
export function inChirpOrder<Row extends object>(
  db: Db,
  text: string,
  parameters: Parameters,
): Promise<Row[]> {
  return db.rowsOfLast([
    { text: LOCK_CHIRP_ORDER, parameters: [] },
    { text, parameters },
  ])
}
