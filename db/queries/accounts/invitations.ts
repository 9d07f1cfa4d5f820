import { and, eq, gt, sql } from 'drizzle-orm'
import type { Range } from '../../../model/common.js'
import type { NewInvitation } from '../../../model/moderation.js'
import type { Db } from '../../connection/handle.js'
import { invitations } from '../../schema/index.js'
import { within } from '../range.js'

type Invitation = typeof invitations.$inferSelect

export const usable = and(
  gt(invitations.uses_left, 0),
  sql`coalesce(${invitations.expires_at} > now(), true)`,
)

export async function createInvitation(
  db: Db,
  code: string,
  { uses = 1, expires_in_days: days }: NewInvitation,
): Promise<Invitation> {
  const expires_at = days === undefined ? null : sql`now() + make_interval(days => ${days})`
  const [created] = await db
    .insert(invitations)
    .values({ code, uses_left: uses, expires_at })
    .returning()
  return created as Invitation
}

export async function listInvitations(db: Db, range: Range): Promise<Invitation[]> {
  return within(db.select().from(invitations).$dynamic(), invitations.id, range, usable)
}

export async function removeInvitation(db: Db, id: number): Promise<boolean> {
  return (await db.delete(invitations).where(eq(invitations.id, id))).count > 0
}

export async function isInvited(db: Db, code: string): Promise<boolean> {
  return (await db.$count(invitations, and(eq(invitations.code, code), usable))) > 0
}

export async function useInvitation(tx: Db, code: string): Promise<boolean> {
  const used = await tx
    .update(invitations)
    .set({ uses_left: sql`${invitations.uses_left} - 1` })
    .where(and(eq(invitations.code, code), usable))
  return used.count > 0
}
