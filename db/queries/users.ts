import { and, eq, ilike, like, ne, or, sql, type SQL } from 'drizzle-orm'
import { DrizzleQueryError } from 'drizzle-orm/errors'
import { PostgresError } from 'postgres'
import { emailKey, tidyEmail } from '../../model/accounts.js'
import type { Range } from '../../model/common.js'
import type { UserChanges } from '../../model/users.js'
import type { Db } from '../connection/handle.js'
import { apiTokens, chirps, sessions, users } from '../schema/index.js'
import { LOCK_CHIRP_ORDER, removeChirpsWhere } from './chirps.js'
import { useInvitation } from './invitations.js'
import { withdrawLikes } from './likes.js'
import { within } from './range.js'

/** A whole row, hash included: a route's response schema picks what may be shown. */
export type Account = typeof users.$inferSelect
export type Clash = 'email-taken' | 'handle-taken'

export const hasHandle = (handle: string): SQL =>
  sql`lower(${users.handle} collate "C") = ${handle.toLowerCase()}`

function asClash(error: unknown): Clash {
  const cause = error instanceof DrizzleQueryError ? error.cause : error
  const constraint = cause instanceof PostgresError && cause.constraint_name
  if (constraint === 'users_email') return 'email-taken'
  if (constraint === 'users_handle') return 'handle-taken'
  throw error
}

export async function findAccount(db: Db, id: number): Promise<Account | undefined> {
  return (await db.select().from(users).where(eq(users.id, id)))[0]
}

export async function findAccountByEmail(db: Db, email: string): Promise<Account | undefined> {
  const sameEmail = eq(users.email_key, emailKey(email))
  return (await db.select().from(users).where(sameEmail))[0]
}

/** Asked before inserting, so that a refused sign-up costs no hash and leaves no gap in the ids. */
export async function findClash(db: Db, email: string, handle: string): Promise<Clash | undefined> {
  if (await findAccountByEmail(db, email)) return 'email-taken'
  return (await db.$count(users, hasHandle(handle))) > 0 ? 'handle-taken' : undefined
}

export async function createAccount(
  db: Db,
  { email, ...fields }: { email: string; handle: string; password_hash: string },
  invitationCode?: string,
): Promise<Account | Clash | 'not-invited'> {
  const values = { ...fields, email: tidyEmail(email), email_key: emailKey(email) }
  return db
    .transaction(async (tx) => {
      if (invitationCode !== undefined && !(await useInvitation(tx, invitationCode))) {
        return 'not-invited'
      }
      return (await tx.insert(users).values(values).returning())[0] as Account
    })
    .catch(asClash)
}

/** A new password ends every session but `keptSessionId`. */
export async function updateAccount(
  db: Db,
  id: number,
  { email, ...fields }: Omit<UserChanges, 'password'> & { password_hash?: string },
  keptSessionId = 0,
): Promise<Account | Clash | undefined> {
  const emails = email === undefined ? {} : { email: tidyEmail(email), email_key: emailKey(email) }
  return db
    .transaction(async (tx) => {
      const account = await change(tx, id, { ...fields, ...emails })
      if (fields.password_hash) {
        await tx
          .delete(sessions)
          .where(and(eq(sessions.user_id, id), ne(sessions.id, keptSessionId)))
      }
      return account
    })
    .catch(asClash)
}

/** For an account that may be in the wrong hands: nothing issued before keeps working. */
export function resetPassword(db: Db, id: number, hash: string): Promise<Account | undefined> {
  return db.transaction(async (tx) => {
    const account = await change(tx, id, { password_hash: hash })
    await tx.delete(sessions).where(eq(sessions.user_id, id))
    await tx.delete(apiTokens).where(eq(apiTokens.user_id, id))
    return account
  })
}

export function makeChirpyRed(db: Db, id: number): Promise<Account | undefined> {
  const updated_at = sql`case when is_chirpy_red then updated_at else now() end`
  return db.transaction((tx) => change(tx, id, { is_chirpy_red: true, updated_at }))
}

export function setSuspended(db: Db, id: number, suspended: boolean): Promise<Account | undefined> {
  const suspended_at = suspended ? sql`coalesce(suspended_at, now())` : null
  return db.transaction((tx) => change(tx, id, { suspended_at }))
}

async function change(
  tx: Db,
  id: number,
  fields: { [Field in keyof Account]?: Account[Field] | SQL },
): Promise<Account | undefined> {
  await tx.announce(`account:${id}`)
  const update = tx.update(users).set({ updated_at: sql`now()`, ...fields })
  return (await update.where(eq(users.id, id)).returning())[0]
}

export async function deleteAccount(db: Db, id: number): Promise<void> {
  await db.transaction(async (tx) => {
    await tx.rows(LOCK_CHIRP_ORDER)
    // Holds off a like made meanwhile, which the counts would never lose.
    await tx.select({ id: users.id }).from(users).where(eq(users.id, id)).for('update')
    await withdrawLikes(tx, id)
    await removeChirpsWhere(tx, eq(chirps.author_id, id))
    await tx.delete(users).where(eq(users.id, id))
    await tx.announce(`account:${id}`)
    await tx.announce('chirps')
  })
}

export async function searchAccounts(db: Db, range: Range, text = ''): Promise<Account[]> {
  const sought = text.trim().normalize('NFC').replace(/^@/, '')
  const part = `%${sought.replace(/[\\%_]/g, '\\$&')}%`
  const matches = or(
    eq(users.id, /^\d{1,15}$/.test(sought) ? Number(sought) : 0),
    like(users.email_key, emailKey(part)),
    ilike(users.handle, part),
    ilike(users.display_name, part),
  )
  return within(db.select().from(users).$dynamic(), users.id, range, matches)
}
