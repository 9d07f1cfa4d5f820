// The members as the operator finds them. A bot is not one.
import { and, asc, count, desc, eq, ilike, like, not, or, sql, type SQL } from 'drizzle-orm'
import { emailKey } from '../../../model/accounts.js'
import { DEFAULT_PAGE_SIZE, type Range } from '../../../model/common.js'
import { normalize } from '../../../model/normalize.js'
import type { MemberFilter, TableQuery } from '../../../model/roster.js'
import type { Db } from '../../connection/handle.js'
import { users } from '../../schema/accounts.js'
import { memberships } from '../../schema/audiences.js'
import { containing, isAmong, pick } from '../clauses.js'
import { isUnderSuspension } from '../moderation/suspensions.js'
import { listRows } from '../rows.js'
import { isLive, type Account } from './users.js'

const isMember = and(isLive, not(users.is_bot))

const STATUSES = {
  active: sql`${users.suspended_at} is null`,
  left: eq(users.has_left, true),
  suspended: isUnderSuspension(),
  unconfirmed: not(users.email_confirmed),
}
const ROLES = {
  member: not(users.is_moderator),
  moderator: and(users.is_moderator, not(users.is_admin)),
  administrator: eq(users.is_admin, true),
}
const ORDERS = {
  // Decomposed, so that É sorts with E whatever the database's locale.
  name: sql`lower(normalize(coalesce(nullif(${users.display_name}, ''), ${users.handle}), nfkd)) collate "C"`,
  email: sql`${users.email_key} collate "C"`,
  joined: users.created_at,
  last_seen: sql`coalesce(${users.last_seen_at}, '-infinity')`,
  chirps: users.chirp_count,
}

function matching({ q = '', status, role, red }: MemberFilter): SQL | undefined {
  const sought = normalize(q.trim()).replace(/^@/, '')
  const part = containing(sought)
  const hasText = or(
    eq(users.id, /^\d{1,15}$/.test(sought) ? Number(sought) : 0),
    like(users.email_key, emailKey(part)),
    ilike(users.handle, part),
    ilike(users.display_name, part),
  )
  return and(
    isMember,
    sought ? hasText : undefined,
    status && STATUSES[status],
    role && ROLES[role],
    red === undefined ? undefined : eq(users.is_chirpy_red, red),
  )
}

export const searchAccounts = (
  db: Db,
  range: Range,
  filter: MemberFilter = {},
): Promise<Account[]> => listRows(db, users, range, matching(filter))

export async function readTable(
  db: Db,
  { by = 'joined', sort = 'desc', offset = 0, limit = DEFAULT_PAGE_SIZE, ...filter }: TableQuery,
): Promise<{ total: number; items: Account[] }> {
  const direction = sort === 'asc' ? asc : desc
  const order = [direction(ORDERS[by]), direction(users.id)]
  // Sorting ids alone takes a third of the time that whole rows do.
  const ids = db
    .select({ id: users.id })
    .from(users)
    .where(matching(filter))
    .orderBy(...order)
    .limit(limit)
    .offset(offset)
  return {
    total: await db.$count(users, matching(filter)),
    items: await db
      .select()
      .from(users)
      .where(sql`${users.id} = any(array${ids})`)
      .orderBy(...order),
  }
}

const BRIEF = [
  'id',
  'handle',
  'display_name',
  'email',
  'email_key',
  'has_left',
  'is_admin',
] as const
export type Brief = Pick<Account, (typeof BRIEF)[number]>

export const listBriefly = (db: Db, filter: MemberFilter, limit: number): Promise<Brief[]> =>
  db.select(pick(users, BRIEF)).from(users).where(matching(filter)).orderBy(users.id).limit(limit)

export const lockMembers = (tx: Db, ids: number[]): Promise<Account[]> =>
  tx
    .select()
    .from(users)
    .where(and(isAmong(users.id, ids), isMember))
    .orderBy(users.id)
    .for('no key update')

/** Each of these members who is in a group: how many they are in, and whether this is one. */
export const listGroupCounts = (
  tx: Db,
  ids: number[],
  groupId: number,
): Promise<{ id: number; count: number; isIn: boolean }[]> =>
  tx
    .select({
      id: memberships.user_id,
      count: count(),
      isIn: sql<boolean>`bool_or(${memberships.audience_id} = ${groupId})`,
    })
    .from(memberships)
    .where(and(isAmong(memberships.user_id, ids), not(memberships.is_direct)))
    .groupBy(memberships.user_id)
