import { and, desc, eq, inArray, sql } from 'drizzle-orm'
import type { Db } from '../../connection/handle.js'
import {
  authorizationCodes,
  jobs,
  oneTimeTokens as tokens,
  users,
  type Purpose,
} from '../../schema/index.js'
import { isAmong, type OneOrMany } from '../clauses.js'
import { findRow } from '../rows.js'
import { lockAccount, type Account } from './users.js'

export type { Purpose }

const LIFETIMES: Record<Purpose, string> = {
  reset: '1 hour',
  confirm: '7 days',
  login: '30 minutes',
  unsubscribe: '90 days',
  'unsubscribe-summary': '90 days',
  'unsubscribe-announcements': '90 days',
  'link-sso': '10 minutes',
  'enter-code': '10 minutes',
  calendar: '100 years',
}

export async function addOneTimeToken(
  db: Db,
  purpose: Purpose,
  token_hash: string,
  { id, email_key }: Account,
): Promise<void> {
  const expires_at = sql`now() + ${LIFETIMES[purpose]}::text::interval`
  await db.insert(tokens).values({ token_hash, purpose, user_id: id, email_key, expires_at })
}

/** Members with an unconfirmed address and no link to confirm it, sent or on its way. An imported author who has never been here is not one. */
export function listUnasked(db: Db, limit: number): Promise<{ id: number }[]> {
  const isUnasked = sql`not (${users.email_confirmed} or ${users.is_bot} or ${users.deleted}) and ${users.suspended_at} is null
    and (${users.password_hash} is not null or ${users.last_seen_at} is not null)
    and not exists (select from ${tokens} where ${tokens.user_id} = ${users.id} and ${tokens.email_key} = ${users.email_key}
      and ${tokens.purpose} = 'confirm' and ${tokens.expires_at} > now())
    and not exists (select from ${jobs} where ${jobs.payload} = jsonb_build_object('kind', 'confirm', 'userId', ${users.id}) and ${jobs.failed_at} is null)`
  return db
    .select({ id: users.id })
    .from(users)
    .where(isUnasked)
    .orderBy(desc(users.id))
    .limit(limit)
}

/** Whose token this is, if it still holds. */
export function findTokenHolder(
  db: Db,
  purpose: Purpose,
  tokenHash: string,
): Promise<Account | undefined> {
  const issuedTo = sql`select ${tokens.user_id}, ${tokens.email_key} from ${tokens}
    where ${tokens.token_hash} = ${tokenHash} and ${tokens.purpose} = ${purpose} and ${tokens.expires_at} > now()`
  return findRow(db, users, sql`(${users.id}, ${users.email_key}) = (${issuedTo})`)
}

export async function removeOneTimeToken(db: Db, tokenHash: string): Promise<boolean> {
  return (await db.delete(tokens).where(eq(tokens.token_hash, tokenHash))).count > 0
}

/** As `findTokenHolder`, with the account locked so that its email cannot change meanwhile. */
export async function lockTokenHolder(
  tx: Db,
  purpose: Purpose,
  tokenHash: string,
): Promise<Account | undefined> {
  const holder = await findTokenHolder(tx, purpose, tokenHash)
  if (!holder) return undefined
  const account = await lockAccount(tx, holder.id)
  return account?.email_key === holder.email_key ? account : undefined
}

/** Uses a token up, and gives its holder's account, locked. Of two who try at once, one gets it. */
export async function useOneTimeToken(
  tx: Db,
  purpose: Purpose,
  tokenHash: string,
): Promise<Account | undefined> {
  const account = await lockTokenHolder(tx, purpose, tokenHash)
  return account && (await removeOneTimeToken(tx, tokenHash)) ? account : undefined
}

const WAYS_IN: Purpose[] = ['reset', 'login', 'link-sso', 'enter-code', 'calendar']

/** Ends those that could let someone in. */
export async function revokeOneTimeTokens(tx: Db, userIds: OneOrMany): Promise<void> {
  const isWayIn = inArray(tokens.purpose, WAYS_IN)
  await tx.delete(tokens).where(and(isAmong(tokens.user_id, userIds), isWayIn))
  await tx.delete(authorizationCodes).where(isAmong(authorizationCodes.user_id, userIds))
}

export async function revokeCalendar(db: Db, userId: number): Promise<void> {
  await db.delete(tokens).where(and(eq(tokens.user_id, userId), eq(tokens.purpose, 'calendar')))
}
