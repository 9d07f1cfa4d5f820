import { and, eq, gt, inArray, sql } from 'drizzle-orm'
import type { Db } from '../connection/handle.js'
import { authorizationCodes, passes, users } from '../schema/index.js'
import { lockAccount, type Account } from './users.js'

export type Purpose = (typeof passes.$inferSelect)['purpose']

const LIFETIMES: Record<Purpose, string> = {
  reset: '1 hour',
  confirm: '7 days',
  unsubscribe: '90 days',
  'link-sso': '10 minutes',
  'enter-code': '10 minutes',
}

export async function addPass(
  db: Db,
  purpose: Purpose,
  token_hash: string,
  { id, email_key }: Account,
): Promise<void> {
  const expires_at = sql`now() + ${LIFETIMES[purpose]}::text::interval`
  await db.insert(passes).values({ token_hash, purpose, user_id: id, email_key, expires_at })
}

/** Whose pass this is, if it still holds. */
export async function findPassHolder(
  db: Db,
  purpose: Purpose,
  tokenHash: string,
): Promise<Account | undefined> {
  const [found] = await db
    .select({ account: users })
    .from(passes)
    .innerJoin(users, and(eq(users.id, passes.user_id), eq(users.email_key, passes.email_key)))
    .where(
      and(
        eq(passes.token_hash, tokenHash),
        eq(passes.purpose, purpose),
        gt(passes.expires_at, sql`now()`),
      ),
    )
  return found?.account
}

export async function removePass(db: Db, tokenHash: string): Promise<boolean> {
  return (await db.delete(passes).where(eq(passes.token_hash, tokenHash))).count > 0
}

/** As `findPassHolder`, with the account locked so that its email cannot change meanwhile. */
export async function lockPassHolder(
  tx: Db,
  purpose: Purpose,
  tokenHash: string,
): Promise<Account | undefined> {
  const holder = await findPassHolder(tx, purpose, tokenHash)
  if (!holder) return undefined
  const account = await lockAccount(tx, holder.id)
  return account?.email_key === holder.email_key ? account : undefined
}

/** Uses a pass up, and gives its holder's account, locked. Of two who try at once, one gets it. */
export async function usePass(
  tx: Db,
  purpose: Purpose,
  tokenHash: string,
): Promise<Account | undefined> {
  const account = await lockPassHolder(tx, purpose, tokenHash)
  return account && (await removePass(tx, tokenHash)) ? account : undefined
}

/** Ends those that could let someone in. */
export async function revokePasses(tx: Db, userId: number): Promise<void> {
  const isWayIn = inArray(passes.purpose, ['reset', 'link-sso', 'enter-code'])
  await tx.delete(passes).where(and(eq(passes.user_id, userId), isWayIn))
  await tx.delete(authorizationCodes).where(eq(authorizationCodes.user_id, userId))
}
