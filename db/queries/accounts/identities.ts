import { and, count, eq, not, sql, type SQL } from 'drizzle-orm'
import type { Db } from '../../connection/handle.js'
import { identities, users } from '../../schema/index.js'
import { findRow } from '../rows.js'
import type { Account } from './users.js'

export interface Subject {
  issuer: string
  subject: string
}

export function findAccountBySubject(db: Db, who: Subject): Promise<Account | undefined> {
  const isTheirs = and(eq(identities.issuer, who.issuer), eq(identities.subject, who.subject))
  const linked = db.select({ id: identities.user_id }).from(identities).where(isTheirs)
  return findRow(db, users, eq(users.id, linked))
}

/** A provider may spell its issuer with a last slash or without. */
const isLinkedTo = (issuer: string): SQL => sql`exists (
  select from ${identities} where ${identities.user_id} = ${users.id} and rtrim(${identities.issuer}, '/') = rtrim(${issuer}, '/'))`

export const hasLinked = async (db: Db, userId: number, issuer = ''): Promise<boolean> =>
  (await db.$count(users, and(eq(users.id, userId), isLinkedTo(issuer)))) > 0

/** Of those who may log in, the ones whom this provider does not let in yet. */
export async function countUnlinked(
  db: Db,
  issuer: string,
): Promise<{ members: number; administrators: string[] } | undefined> {
  const administrators = sql<
    string[]
  >`coalesce(json_agg(${users.handle}) filter (where ${users.is_admin}), '[]')`
  const [unlinked] = await db
    .select({ members: count(), administrators })
    .from(users)
    .where(and(not(users.has_left), not(users.deleted), not(users.is_bot), not(isLinkedTo(issuer))))
  return unlinked
}

export async function unlinkIdentity(tx: Db, userId: number): Promise<void> {
  await tx.delete(identities).where(eq(identities.user_id, userId))
}

/** Replaces any that the account had. False if it is another account's; the caller must then roll back. */
export async function linkIdentity(
  tx: Db,
  user_id: number,
  { issuer, subject }: Subject,
): Promise<boolean> {
  await unlinkIdentity(tx, user_id)
  const link = tx.insert(identities).values({ user_id, issuer, subject })
  return (await link.onConflictDoNothing()).count > 0
}
