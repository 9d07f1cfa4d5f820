import { gt } from 'drizzle-orm'
import type { Chirp } from '../../model/chirps.js'
import { toRange } from '../../model/common.js'
import type { Db } from '../connection/handle.js'
import { deletions } from '../schema/index.js'
import { listChirps } from './chirp-lists.js'

/** How far a reader has got: the last ids it has had from the chirps and from the deletions. */
export interface Position {
  chirp: number
  deletion: number
}

export interface News {
  chirps: Chirp[]
  deletions: { id: number; chirp_id: number }[]
  /** False when there is more to read. */
  complete: boolean
}

const BATCH = 200

/** The present, and where a reader stands whose last chirp was `lastChirpId`. */
export async function findPositions(
  db: Db,
  lastChirpId: number | undefined,
): Promise<{ present: Position; reader: Position }> {
  const [found] = await db.rows<Position & { first_missed: number | null }>(
    `select (select coalesce(max(id), 0) from chirps) as chirp,
       (select coalesce(max(id), 0) from deletions) as deletion,
       (select min(id) from deletions where $1::bigint is not null and newest_chirp_id >= $1) as first_missed`,
    [lastChirpId ?? null],
  )
  const { chirp = 0, deletion = 0, first_missed: firstMissed = null } = found ?? {}
  return {
    present: { chirp, deletion },
    reader: {
      chirp: Math.min(lastChirpId ?? chirp, chirp),
      deletion: firstMissed === null ? deletion : firstMissed - 1,
    },
  }
}

/** Chirps are read before deletions, so that no chirp can arrive after the news of its deletion. */
export async function readNews(db: Db, after: Position): Promise<News> {
  const chirps = await listChirps(db, 0, toRange({ since_id: after.chirp, limit: BATCH }, 'asc'))
  const deleted = await db
    .select({ id: deletions.id, chirp_id: deletions.chirp_id })
    .from(deletions)
    .where(gt(deletions.id, after.deletion))
    .orderBy(deletions.id)
    .limit(BATCH)
  return { chirps, deletions: deleted, complete: chirps.length < BATCH && deleted.length < BATCH }
}
