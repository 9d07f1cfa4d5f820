import { and, eq, inArray, isNull, not, or, sql, type SQL } from 'drizzle-orm'
import { bareHandle, emailKeys } from '../../../model/accounts.js'
import type { Viewer } from '../../../model/viewer.js'
import { unlessUnwritable } from '../../connection/faults.js'
import type { Db } from '../../connection/handle.js'
import { users } from '../../schema/index.js'
import { isAmong } from '../clauses.js'
import { logEvent } from '../events.js'
import { findRow, NOW } from '../rows.js'
import { mayKnowOf, viewerSql } from '../visibility.js'

/** A whole row, hash included: a route's response schema picks what may be shown. */
export type Account = typeof users.$inferSelect

/** A deleted account's row stays a while, and is nobody's. */
export const isLive = not(users.deleted)
export const isAccount = (id: number): SQL | undefined => and(eq(users.id, id), isLive)

/** As it is indexed. */
export const handleKey = sql`lower(${users.handle} collate "C")`
export const hasHandle = (handle: string): SQL => eq(handleKey, bareHandle(handle).toLowerCase())

export const findAccount = (db: Db, id: number): Promise<Account | undefined> =>
  findRow(db, users, isAccount(id))

export async function lockAccount(tx: Db, id: number): Promise<Account | undefined> {
  return (await tx.select().from(users).where(isAccount(id)).for('no key update'))[0]
}

/** Needs both locks, so that two administrators cannot each count on the other. */
export async function isLastAdministrator(tx: Db, id: number): Promise<boolean> {
  const isActing = and(eq(users.is_admin, true), isNull(users.suspended_at))
  const acting = await tx.select({ id: users.id }).from(users).where(isActing).limit(2)
  return acting.length === 1 && acting[0]?.id === id
}

export const findShownAccount = (
  db: Db,
  viewer: Viewer,
  id: number,
): Promise<Account | undefined> =>
  findRow(db, users, and(eq(users.id, id), mayKnowOf(viewerSql(viewer))))

export async function findAccountByEmail(db: Db, email: string): Promise<Account | undefined> {
  const keys = emailKeys(email)
  const found = await db.select().from(users).where(inArray(users.email_key, keys))
  return keys.flatMap((key) => found.filter((account) => account.email_key === key))[0]
}

export const findAccountByHandle = (db: Db, handle: string): Promise<Account | undefined> =>
  findRow(db, users, hasHandle(handle))

/** Writing the row costs its cached chirps, so it is right only to ten minutes. */
export const isLongUnseen = sql`coalesce(${users.last_seen_at} < now() - interval '10 minutes', true)`

export async function noteSeen(db: Db, id: number, browser_language?: string): Promise<void> {
  const isNewLanguage = browser_language
    ? sql`${users.browser_language} is distinct from ${browser_language}`
    : undefined
  await db
    .update(users)
    .set({ last_seen_at: NOW, browser_language })
    .where(and(eq(users.id, id), or(isLongUnseen, isNewLanguage)))
    .catch(unlessUnwritable)
}

export function makeChirpyRed(db: Db, id: number): Promise<Account | undefined> {
  const updated_at = sql`case when ${users.is_chirpy_red} then ${users.updated_at} else now() end`
  return db.transaction((tx) => writeAccount(tx, id, { is_chirpy_red: true, updated_at }))
}

const PUBLIC_FIELDS = [
  'handle',
  'display_name',
  'bio',
  'is_chirpy_red',
  'is_moderator',
  'is_admin',
  'has_left',
] as const

type AccountFields = { [Field in keyof Account]?: Account[Field] | SQL }

/** Writes the fields as they are, and tells every replica. */
export async function writeAccounts(
  tx: Db,
  ids: number[],
  fields: AccountFields,
): Promise<Account[]> {
  await Promise.all(ids.map((id) => tx.announce(`account:${id}`)))
  const update = tx.update(users).set({ updated_at: NOW, ...fields })
  const accounts = await update.where(and(isAmong(users.id, ids), isLive)).returning()
  if (PUBLIC_FIELDS.some((name) => fields[name] !== undefined))
    await logEvent(tx, ...ids.map((user_id) => ({ kind: 'profile' as const, user_id })))
  return accounts
}

export const writeAccount = async (
  tx: Db,
  id: number,
  fields: AccountFields,
): Promise<Account | undefined> => (await writeAccounts(tx, [id], fields))[0]
