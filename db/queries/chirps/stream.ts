import { gt } from 'drizzle-orm'
import type { Chirp } from '../../../model/chirps.js'
import { toRange } from '../../../model/common.js'
import type { Db } from '../../connection/handle.js'
import { deletions } from '../../schema/index.js'
import { chirpColumns, joinAuthor, toChirp, type ChirpRow } from './columns.js'
import { listChirps, notHidden } from './reading.js'

/** How far a reader has got: the last ids it has had from the chirps, reposts, revisions and deletions. */
export interface Position {
  chirp: number
  repost: number
  edit: number
  deletion: number
}

export interface News {
  chirps: Chirp[]
  /** `author_id` is the reposted chirp's. */
  reposts: { id: number; user_id: number; author_id: number }[]
  /** Each has the chirp as it is now. */
  edits: { id: number; chirp: Chirp }[]
  deletions: { id: number; chirp_id: number }[]
  /** False when there is more to read. */
  complete: boolean
}

const BATCH = 200

const EDITS = `
  select revision.id as revision_id, ${chirpColumns('0')}
  from (select id, chirp_id from revisions where id > $1 and ${notHidden()} order by id limit ${BATCH}) revision
  cross join lateral (select * from chirps where id = chirp_id offset 0) c ${joinAuthor()}
  order by revision.id`

const REPOSTS = `
  select id, user_id, (select author_id from chirps where id = chirp_id) from reposts
  where id > $1 order by id limit ${BATCH}`

/** The present, and where a reader stands whose last chirp was `lastChirpId`. */
export async function findPositions(
  db: Db,
  lastChirpId: number | undefined,
): Promise<{ present: Position; reader: Position }> {
  const [found] = await db.rows<Position & Record<'first_missed' | 'first_edit', number | null>>(
    `select (select coalesce(max(id), 0) from chirps) as chirp,
       (select coalesce(max(id), 0) from reposts) as repost,
       (select coalesce(max(id), 0) from revisions) as edit,
       (select coalesce(max(id), 0) from deletions) as deletion,
       (select id from revisions where newest_chirp_id >= $1::bigint order by newest_chirp_id, id limit 1) as first_edit,
       (select min(id) from deletions where $1::bigint is not null and newest_chirp_id >= $1) as first_missed`,
    [lastChirpId ?? null],
  )
  const {
    chirp = 0,
    repost = 0,
    edit = 0,
    deletion = 0,
    first_missed: firstMissed = null,
  } = found ?? {}
  return {
    present: { chirp, repost, edit, deletion },
    reader: {
      chirp: Math.min(lastChirpId ?? chirp, chirp),
      repost,
      edit: found?.first_edit ? found.first_edit - 1 : edit,
      deletion: firstMissed === null ? deletion : firstMissed - 1,
    },
  }
}

/** Deletions are read last, so that no chirp can arrive after the news of its deletion. */
export async function readNews(db: Db, after: Position): Promise<News> {
  const chirps = await listChirps(db, 0, toRange({ since_id: after.chirp, limit: BATCH }, 'asc'))
  const reposts = await db.rows<News['reposts'][number]>(REPOSTS, [after.repost])
  const edited = await db.rows<ChirpRow & { revision_id: number }>(EDITS, [after.edit])
  const edits = edited.map((row) => ({ id: row.revision_id, chirp: toChirp(row) }))
  const deleted = await db
    .select({ id: deletions.id, chirp_id: deletions.chirp_id })
    .from(deletions)
    .where(gt(deletions.id, after.deletion))
    .orderBy(deletions.id)
    .limit(BATCH)
  const complete = [chirps, reposts, edits, deleted].every((list) => list.length < BATCH)
  return { chirps, reposts, edits, deletions: deleted, complete }
}
