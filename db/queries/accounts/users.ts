import { and, eq, ilike, inArray, isNotNull, like, not, or, sql, type SQL } from 'drizzle-orm'
import { bareHandle, emailKey, emailKeys } from '../../../model/accounts.js'
import type { Range } from '../../../model/common.js'
import { normalize } from '../../../model/normalize.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { users } from '../../schema/index.js'
import { logEvent } from '../events.js'
import { within } from '../range.js'
import { maySeeAccount, viewerSql } from '../visibility.js'

/** A whole row, hash included: a route's response schema picks what may be shown. */
export type Account = typeof users.$inferSelect

/** A deleted account's row stays a while, and is nobody's. */
const isLive = not(users.deleted)
export const isAccount = (id: number): SQL | undefined => and(eq(users.id, id), isLive)

/** As it is indexed. */
export const handleKey = sql`lower(${users.handle} collate "C")`
export const hasHandle = (handle: string): SQL => eq(handleKey, bareHandle(handle).toLowerCase())

export async function findAccount(db: Db, id: number): Promise<Account | undefined> {
  return (await db.select().from(users).where(isAccount(id)))[0]
}

export async function lockAccount(tx: Db, id: number): Promise<Account | undefined> {
  return (await tx.select().from(users).where(isAccount(id)).for('no key update'))[0]
}

export async function findShownAccount(
  db: Db,
  viewer: Viewer,
  id: number,
): Promise<Account | undefined> {
  return (
    await db
      .select()
      .from(users)
      .where(and(eq(users.id, id), maySeeAccount(viewerSql(viewer))))
  )[0]
}

export async function findAccountByEmail(db: Db, email: string): Promise<Account | undefined> {
  const keys = emailKeys(email)
  const found = await db.select().from(users).where(inArray(users.email_key, keys))
  return keys.flatMap((key) => found.filter((account) => account.email_key === key))[0]
}

export async function findAccountByHandle(db: Db, handle: string): Promise<Account | undefined> {
  return (await db.select().from(users).where(hasHandle(handle)))[0]
}

export function makeChirpyRed(db: Db, id: number): Promise<Account | undefined> {
  const updated_at = sql`case when ${users.is_chirpy_red} then ${users.updated_at} else now() end`
  return db.transaction((tx) => writeAccount(tx, id, { is_chirpy_red: true, updated_at }))
}

/** `hide` is left as it was if it is not given, and ends with the suspension. */
export async function setSuspended(
  tx: Db,
  id: number,
  suspended: boolean,
  hide?: boolean,
): Promise<Account | undefined> {
  const suspended_at = suspended ? sql`coalesce(${users.suspended_at}, now())` : null
  await tx.announce('files')
  await logEvent(tx, { kind: 'suspension', user_id: id })
  return writeAccount(tx, id, { suspended_at, hidden: suspended && hide })
}

export async function listSuspended(db: Db, range: Range): Promise<Account[]> {
  const isListed = and(isNotNull(users.suspended_at), not(users.is_moderator), isLive)
  return within(db.select().from(users).$dynamic(), users.id, range, isListed)
}

const PUBLIC_FIELDS = ['handle', 'display_name', 'bio', 'is_chirpy_red'] as const

/** Writes the fields as they are, and tells every replica. */
export async function writeAccount(
  tx: Db,
  id: number,
  fields: { [Field in keyof Account]?: Account[Field] | SQL },
): Promise<Account | undefined> {
  await tx.announce(`account:${id}`)
  const update = tx.update(users).set({ updated_at: sql`now()`, ...fields })
  const [account] = await update.where(isAccount(id)).returning()
  if (PUBLIC_FIELDS.some((name) => fields[name] !== undefined))
    await logEvent(tx, { kind: 'profile', user_id: id })
  return account
}

export async function searchAccounts(db: Db, range: Range, text = ''): Promise<Account[]> {
  const sought = normalize(text.trim()).replace(/^@/, '')
  const part = `%${sought.replace(/[\\%_]/g, '\\$&')}%`
  const matches = or(
    eq(users.id, /^\d{1,15}$/.test(sought) ? Number(sought) : 0),
    like(users.email_key, emailKey(part)),
    ilike(users.handle, part),
    ilike(users.display_name, part),
  )
  return within(db.select().from(users).$dynamic(), users.id, range, and(matches, isLive))
}
