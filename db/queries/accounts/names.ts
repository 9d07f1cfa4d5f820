// Writes that give an account its email or its handle, which no other account may have.
import { hash } from 'node:crypto'
import { and, eq, gt, sql } from 'drizzle-orm'
import { DrizzleQueryError } from 'drizzle-orm/errors'
import { PostgresError } from 'postgres'
import { emailKey, tidyEmail } from '../../../model/accounts.js'
import { HANDLE_HOLD_DAYS } from '../../../model/bounds.js'
import { ExpectedError } from '../../../model/problem.js'
import { searchTerms } from '../../../model/search-terms.js'
import type { Db } from '../../connection/handle.js'
import { heldHandles, users } from '../../schema/index.js'
import { joinDefaultGroups } from '../audiences/members.js'
import { logEvent } from '../events.js'
import { findRow, NOW } from '../rows.js'
import { findAccountByEmail, hasHandle, writeAccount, type Account } from './users.js'

interface Owner {
  /** Absent for someone who is signing up. */
  id?: number
  email: string
}

const isCurrent = gt(heldHandles.expires_at, NOW)

const isHandle = (handle: string) => eq(heldHandles.handle, handle.toLowerCase())

const ownerHash = (handle: string, { email }: Owner): string =>
  hash('sha256', `${handle.toLowerCase()} ${emailKey(email)}`)

/** Keeps an account's handle from everyone else, as it is about to be given up. */
export async function holdHandle(tx: Db, account: Account): Promise<void> {
  const hold = {
    handle: account.handle.toLowerCase(),
    user_id: account.id,
    owner_hash: ownerHash(account.handle, account),
    expires_at: sql`now() + make_interval(days => ${HANDLE_HOLD_DAYS})`,
  }
  await tx
    .insert(heldHandles)
    .values(hold)
    .onConflictDoUpdate({ target: heldHandles.handle, set: hold })
}

export async function isHeldFrom(db: Db, handle: string, taker: Owner): Promise<boolean> {
  const hold = await findRow(db, heldHandles, and(isHandle(handle), isCurrent))
  if (!hold) return false
  return hold.user_id ? hold.user_id !== taker.id : hold.owner_hash !== ownerHash(handle, taker)
}

export const countHeldHandles = (db: Db, userId: number): Promise<number> =>
  db.$count(heldHandles, and(eq(heldHandles.user_id, userId), isCurrent))

export type Clash = 'email-taken' | 'handle-taken'

/** Thrown by a write that has turned out to clash. Its transaction cannot go on. */
export class Clashed extends ExpectedError {
  constructor(readonly clash: Clash) {
    super(clash)
  }
}

function rethrowAsClash(error: unknown): never {
  const cause = error instanceof DrizzleQueryError ? error.cause : error
  const constraint = cause instanceof PostgresError && cause.constraint_name
  if (constraint === 'users_email') throw new Clashed('email-taken')
  if (constraint === 'users_handle') throw new Clashed('handle-taken')
  throw error
}

/** Asked after the write, which has waited for whoever was giving the handle up just then. */
async function takeHandle(tx: Db, account: Account): Promise<void> {
  if (await isHeldFrom(tx, account.handle, account)) throw new Clashed('handle-taken')
  await tx.delete(heldHandles).where(isHandle(account.handle))
}

/** Asked before inserting, so that a refused sign-up costs no hash and leaves no gap in the ids. */
export async function findClash(db: Db, email: string, handle: string): Promise<Clash | undefined> {
  if (await findAccountByEmail(db, email)) return 'email-taken'
  const isTaken =
    (await db.$count(users, hasHandle(handle))) > 0 || (await isHeldFrom(db, handle, { email }))
  return isTaken ? 'handle-taken' : undefined
}

export type Newcomer = Pick<Account, 'email' | 'handle' | 'display_name'> & Partial<Account>

export async function createAccount(tx: Db, { email, ...fields }: Newcomer): Promise<Account> {
  const name_terms = searchTerms(fields.display_name)
  const values = { ...fields, name_terms, email: tidyEmail(email), email_key: emailKey(email) }
  const [account] = (await tx.insert(users).values(values).returning().catch(rethrowAsClash)) as [
    Account,
  ]
  await takeHandle(tx, account)
  await logEvent(tx, { kind: 'profile', user_id: account.id })
  await joinDefaultGroups(tx, account.id)
  return account
}

/** Changes `before`, which `tx` has locked. A handle that it gives up is held. */
export async function updateAccount(
  tx: Db,
  before: Account,
  { email, ...fields }: Partial<Account>,
): Promise<Account> {
  const holder = email === undefined ? before : await findAccountByEmail(tx, email)
  if (holder && holder.id !== before.id) throw new Clashed('email-taken')
  const emails = email && {
    email: tidyEmail(email),
    email_key: holder?.email_key ?? emailKey(email),
    email_confirmed: holder?.email_confirmed ?? false,
  }
  const name_terms = searchTerms(fields.display_name ?? before.display_name)
  const changes = { ...fields, ...emails, name_terms }
  const account = (await writeAccount(tx, before.id, changes).catch(rethrowAsClash)) as Account

  if (account.handle.toLowerCase() !== before.handle.toLowerCase()) {
    await takeHandle(tx, account)
    await holdHandle(tx, before)
  }
  return account
}
