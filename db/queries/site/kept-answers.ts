import { eq, lt, sql } from 'drizzle-orm'
import type { Db } from '../../connection/handle.js'
import { keptAnswers } from '../../schema/index.js'

/** After which a write whose server died can be tried again. */
const CLAIMED_UNTIL = sql`now() + interval '1 minute'`
const KEPT_UNTIL = sql`now() + interval '1 hour'`

/** Of requests with one hash, one gets `claimed`. The others get its answer, or `busy` until there is one. */
export async function claimRequest(
  db: Db,
  request_hash: string,
): Promise<'claimed' | 'busy' | { sealed: string }> {
  const claim = { sealed: null, expires_at: CLAIMED_UNTIL }
  const { count } = await db
    .insert(keptAnswers)
    .values({ request_hash, ...claim })
    .onConflictDoUpdate({
      target: keptAnswers.request_hash,
      set: claim,
      setWhere: lt(keptAnswers.expires_at, sql`now()`),
    })
  if (count > 0) return 'claimed'
  const [kept] = await db
    .select()
    .from(keptAnswers)
    .where(eq(keptAnswers.request_hash, request_hash))
  return kept?.sealed ? { sealed: kept.sealed } : 'busy'
}

/** Without an answer, the request can be made again. */
export async function settleRequest(db: Db, requestHash: string, sealed?: string): Promise<void> {
  const own = eq(keptAnswers.request_hash, requestHash)
  if (sealed) await db.update(keptAnswers).set({ sealed, expires_at: KEPT_UNTIL }).where(own)
  else await db.delete(keptAnswers).where(own)
}
