// Batches drafts, with plain ones apart from the rest.
import type { Address } from '../../../model/audiences.js'
import type { Chirp } from '../../../model/chirps.js'
import { chirpTerms } from '../../../model/search-terms.js'
import { mentionedHandles } from '../../../model/text-pieces.js'
import type { Db } from '../../connection/handle.js'
import { BOTH_LOCKS, POSTING_LOCK } from '../locks.js'
import { announceChange } from '../notifications/notifying.js'
import { STORED, toChirp, type ChirpRow } from './columns.js'
import {
  POST,
  POST_ONE,
  POST_ONE_ONCE,
  POST_PLAIN,
  type Refusal,
  type Row,
} from './posting-statements.js'

export interface Draft {
  authorId: number
  body: string
  warning?: string
  replyToId?: number
  /** A reply needs none. */
  address?: Address
  /** `confined` keeps its author to site-wide chirps. `server` is a bot, which posts in a group without being in it. */
  standing?: 'confined' | 'server'
  /** The Idempotency-Key, and a hash of the request that it came with. */
  once?: { key: string; hash: string }
}

export type Posting =
  | { outcome: 'posted'; chirp: Chirp }
  | { outcome: 'repeat'; chirpId: number }
  | { outcome: Refusal }

function postPlain(db: Db, drafts: Draft[]): Promise<Row[]> {
  const terms = drafts.map((it) => chirpTerms(it).join(' '))
  const [first, second] = drafts
  if (first && !second) {
    const { authorId, body, warning, once } = first
    const post = once ? POST_ONE_ONCE : POST_ONE
    return db.rows(
      post({ authorId, body, warning, terms: terms[0], key: once?.key, hash: once?.hash }),
    )
  }
  return db.rows(
    POST_PLAIN({
      authorIds: drafts.map((it) => it.authorId),
      bodies: drafts.map((it) => it.body),
      warnings: drafts.map((it) => it.warning ?? ''),
      terms,
      keys: drafts.map((it) => it.once?.key ?? ''),
      hashes: drafts.map((it) => it.once?.hash ?? ''),
    }),
  )
}

function postInFull(db: Db, drafts: Draft[]): Promise<Row[]> {
  const records = drafts.map(
    ({ authorId, body, warning, replyToId, address, standing, once }, place) => ({
      place,
      author_id: authorId,
      body,
      warning,
      terms: chirpTerms({ body, warning }),
      handles: mentionedHandles(body),
      reply_to_id: replyToId,
      kind: standing ?? 'member',
      asked_id: address?.id,
      asks_direct: address?.isDirect,
      ...once,
    }),
  )
  // A connection's first run plans the statement, which takes ten times as long as a run. A burst is
  // spread over many connections, so each has its plan made by an empty run, before it takes the locks.
  const rehearsal = drafts.length > 1 ? [POST({ drafts: '[]' })] : []
  return db.rowsOfLast([
    ...rehearsal,
    drafts.some(mayNotify) ? BOTH_LOCKS : POSTING_LOCK,
    POST({ drafts: JSON.stringify(records) }),
  ])
}

const mayNotify = ({ replyToId, address, body }: Draft): boolean =>
  !!replyToId || !!address || mentionedHandles(body).length > 0

const DEFAULTS = Object.fromEntries(
  Object.entries(STORED).map(([name, column]) => [name, column.default ?? null]),
) as ChirpRow

function toPosting(row: Row, { authorId, body, warning, replyToId }: Draft): Posting {
  const { outcome = 'posted', earlier_id: chirpId = 0 } = row
  if (outcome !== 'posted') return outcome === 'repeat' ? { outcome, chirpId } : { outcome }
  const written = {
    author_id: authorId,
    body,
    warning: warning ?? null,
    reply_to_id: replyToId ?? null,
  }
  return {
    outcome,
    chirp: toChirp(Object.assign(Object.create(DEFAULTS) as ChirpRow, row, written)),
  }
}

/** Posts a batch in one transaction, and says how each draft fared. */
const postingBy =
  (post: typeof postPlain) =>
  async (db: Db, drafts: Draft[]): Promise<(Posting | undefined)[]> => {
    const rows = await post(db, drafts)
    announceChange(db, rows)
    if (rows.some((row) => row.has_crowd)) db.announceSoon('fanouts')
    const postings = new Array<Posting>(drafts.length)
    for (const row of rows) postings[row.place] = toPosting(row, drafts[row.place] as Draft)
    return postings
  }

// One batch of each at a time, as more would only queue on the posting lock.
const BOUNDS = { size: 200, concurrency: 1 }
const PLAIN = { ...BOUNDS, run: postingBy(postPlain) }
const IN_FULL = { ...BOUNDS, run: postingBy(postInFull) }

export async function postChirp(db: Db, draft: Draft): Promise<Posting> {
  const posting = mayNotify(draft) ? undefined : await db.batched(PLAIN, draft)
  return posting ?? ((await db.batched(IN_FULL, draft)) as Posting)
}
