import { and, eq, gt, ilike, isNotNull, or, sql, type SQL } from 'drizzle-orm'
import { emailKey, emailKeys } from '../../../model/accounts.js'
import type { Range } from '../../../model/common.js'
import type { InvitationsQuery, Invitee, NewInvitation } from '../../../model/invitations.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import { invitations, users } from '../../schema/index.js'
import { containing, insertInto } from '../clauses.js'
import { findRow, listRows, NOW } from '../rows.js'
import type { Account } from './users.js'

export type InvitationRow = typeof invitations.$inferSelect
export type Addressed = { email: string; code: string; isReminder?: boolean }

const usable = and(
  gt(invitations.uses_left, 0),
  sql`coalesce(${invitations.expires_at} > now(), true)`,
)
const withCode = (code: string) => and(eq(invitations.code, code), usable)

/** One that its person has used is kept a while, to show that they have joined. */
export const spentInvitations = sql`not ${usable} and coalesce(${invitations.used_at} < now() - interval '90 days', true)`

/** With an `invitee`, it is for that person, and waits to be mailed. */
export async function createInvitation(
  db: Db,
  code: string,
  { uses = 1, expires_in_days: days }: NewInvitation,
  invitee?: Invitee,
): Promise<InvitationRow> {
  const expires_at = days === undefined ? null : sql`now() + make_interval(days => ${days})`
  const person = invitee && {
    email: invitee.email,
    email_key: emailKey(invitee.email),
    name: invitee.name,
    mail: 'waiting' as const,
  }
  const values = { code, uses_left: uses, expires_at, ...person }
  return (await db.insert(invitations).values(values).returning())[0] as InvitationRow
}

const field = (name: string) => sql.raw(`person.${name}`)
const INVITE_ALL = statement(
  { people: 'json', mail: 'text' },
  ({ people, mail }) => sql`
    ${insertInto(invitations, { code: field('code'), uses_left: 1, email: field('email'), email_key: field('key'), name: field('name'), mail })}
    from json_to_recordset(${people}) person (code text, email text, key text, name text)`,
)

export async function inviteAll(
  tx: Db,
  people: (Invitee & Addressed)[],
  isMailed: boolean,
): Promise<void> {
  const keyed = people.map((it) => ({ ...it, key: emailKey(it.email) }))
  await tx.rows(INVITE_ALL({ people: JSON.stringify(keyed), mail: isMailed ? 'waiting' : null }))
}

export const countInvitations = (db: Db): Promise<number> => db.$count(invitations)

const KNOWN = statement(
  { keys: 'text[]' },
  ({ keys }) => sql<{ email: string; standing: 'member' | 'invited' }>`
    select ${invitations.email} as email, 'invited' as standing from ${invitations} where ${invitations.email_key} = any(${keys}) and ${usable}
    union all select ${users.email}, 'member' from ${users} where ${users.email_key} = any(${keys})`,
)

/** By `emailKey`, those of these addresses that have an account or an invitation. */
export async function findKnown(db: Db, emails: string[]): Promise<Map<string, string>> {
  const rows = await db.rows(KNOWN({ keys: emails.flatMap(emailKeys) }))
  return new Map(rows.map(({ email, standing }) => [emailKey(email), standing]))
}

export async function listInvitations(
  db: Db,
  range: Range,
  { used, q = '' }: InvitationsQuery = {},
): Promise<InvitationRow[]> {
  const part = containing(q.trim())
  const filter = and(
    used ? or(usable, isNotNull(invitations.used_at)) : usable,
    q.trim() ? or(ilike(invitations.email, part), ilike(invitations.name, part)) : undefined,
  )
  return listRows(db, invitations, range, filter)
}

export async function removeInvitation(db: Db, id: number): Promise<InvitationRow | undefined> {
  return (await db.delete(invitations).where(eq(invitations.id, id)).returning())[0]
}

/** If it can still be used. */
export const findInvitation = (db: Db, code: string): Promise<InvitationRow | undefined> =>
  findRow(db, invitations, withCode(code))

export async function useInvitation(tx: Db, code: string): Promise<boolean> {
  const uses_left = sql`${invitations.uses_left} - 1`
  return (await tx.update(invitations).set({ uses_left }).where(withCode(code))).count > 0
}

/** Someone has joined, by their own invitation or another way. */
export async function closeInvitations(tx: Db, account: Account, code = ''): Promise<void> {
  const isTheirs = or(
    and(eq(invitations.email_key, account.email_key), usable),
    and(eq(invitations.code, code), isNotNull(invitations.email)),
  )
  await tx
    .update(invitations)
    .set({ uses_left: 0, used_at: NOW, user_id: account.id })
    .where(isTheirs)
}

export async function noteMailed(db: Db, code: string, mail: 'sent' | 'refused'): Promise<void> {
  await db.update(invitations).set({ mail }).where(eq(invitations.code, code))
}

/** Those not reminded within the hour. A mail that has waited over a week has been given up. */
export async function claimReminders(tx: Db): Promise<Addressed[]> {
  const { email, code, mail, reminded_at, created_at } = invitations
  const isDue = sql`${usable} and ${email} is not null and coalesce(${reminded_at} < now() - interval '1 hour', true)`
  const neverCame = sql`(${mail} is null or ${mail} = 'waiting' and coalesce(${reminded_at}, ${created_at}) < now() - interval '8 days')`
  const claim = (which: SQL) =>
    tx
      .update(invitations)
      .set({ mail: 'waiting', reminded_at: NOW })
      .where(and(isDue, which))
      .returning({ email: sql<string>`${email}`, code })
  const reminders = await claim(eq(mail, 'sent'))
  return [...(await claim(neverCame)), ...reminders.map((it) => ({ ...it, isReminder: true }))]
}
