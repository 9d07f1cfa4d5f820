import { and, eq, gt, isNull, ne, sql } from 'drizzle-orm'
import { MAX_SESSIONS } from '../../../model/bounds.js'
import type { Range } from '../../../model/common.js'
import type { Session } from '../../../model/users.js'
import { unlessUnwritable } from '../../connection/faults.js'
import type { Db } from '../../connection/handle.js'
import { sessions, users } from '../../schema/index.js'
import { within } from '../range.js'
import { lockAccount, type Account } from './users.js'

export const SESSION_DAYS = 60

export interface SignedIn {
  userId: number
  sessionId: number
  /** The session's `token_hash`. */
  sessionHash: string
  isChirpyRed: boolean
}

const unexpired = gt(sessions.expires_at, sql`now()`)

const OPEN = `
  with account as (select id from users where id = $1 and password_hash is not distinct from $2::text),
  rehashed as (update users set password_hash = $3 where $3::text is not null and id = (select id from account)),
  ended as (
    delete from sessions where id = any(array(
      select id from sessions where user_id = (select id from account)
      order by last_used_at desc offset ${MAX_SESSIONS - 1}))
    returning id
  )
  insert into sessions (user_id, token_hash, user_agent, expires_at)
  select id, $4, $5, now() + interval '${SESSION_DAYS} days' from account
  returning id, (select count(*) from ended) as ended`

/**
 * Opens a session, unless the password has changed since `checkedHash` was read. It may store a
 * stronger hash of the same password. Past `MAX_SESSIONS`, the longest unused one ends.
 */
export async function openSession(
  db: Db,
  session: { user_id: number; token_hash: string; user_agent: string },
  checkedHash: string | null,
  strongerHash?: string,
): Promise<number | undefined> {
  const { user_id, token_hash, user_agent } = session
  // One round trip, since a login holds a hashing slot for as long as this takes.
  const [opened] = await db.rowsOfLast<{ id: number; ended: number }>([
    { text: 'select from users where id = $1 for no key update', parameters: [user_id] },
    {
      text: OPEN,
      parameters: [user_id, checkedHash, strongerHash ?? null, token_hash, user_agent],
    },
  ])
  if (opened?.ended) await db.announce(`account:${user_id}`)
  return opened?.id
}

export async function renewSession(db: Db, sessionHash: string): Promise<SignedIn | undefined> {
  const own = eq(sessions.token_hash, sessionHash)
  await db
    .update(sessions)
    .set({ last_used_at: sql`now()` })
    .where(own)
    .catch(unlessUnwritable)
  const [renewed] = await db
    .select({ userId: users.id, sessionId: sessions.id, isChirpyRed: users.is_chirpy_red })
    .from(sessions)
    .innerJoin(users, eq(users.id, sessions.user_id))
    .where(and(own, unexpired, isNull(users.suspended_at)))
  return renewed && { ...renewed, sessionHash }
}

/** What an access token says of where it came from. */
export interface Provenance {
  userId: number
  sessionId?: number
  /** The start of the session's hash. Ids come round again after a restore, and this does not. */
  sessionTag?: string
  /** In Unix seconds. */
  issuedAt?: number
}

// A token without a tag stands only if its account and session are no newer than it is. The
// allowance is for its time being rounded down, and taken from another machine's clock.
const STANDING = `
  select is_chirpy_red, is_moderator from users left join sessions on sessions.id = $2 and user_id = users.id
  where users.id = $1 and suspended_at is null and ($2::bigint is null or expires_at > now())
    and coalesce(
      starts_with(token_hash, $3),
      greatest(users.created_at, sessions.created_at) < to_timestamp($4::float8 + 2),
      true)`

/** The account behind an access token, if it is in good standing and the session still open. */
export async function findStanding(
  db: Db,
  { userId, sessionId, sessionTag, issuedAt }: Provenance,
): Promise<{ isChirpyRed: boolean; isModerator: boolean } | undefined> {
  const parameters = [userId, sessionId ?? null, sessionTag ?? null, issuedAt ?? null]
  const [row] = await db.rows<Pick<Account, 'is_chirpy_red' | 'is_moderator'>>(STANDING, parameters)
  return row && { isChirpyRed: row.is_chirpy_red, isModerator: row.is_moderator }
}

/** The account, if the token stands. Nothing can change either until `tx` ends. */
export async function lockStanding(tx: Db, token: Provenance): Promise<Account | undefined> {
  const account = await lockAccount(tx, token.userId)
  await tx
    .select({ id: sessions.id })
    .from(sessions)
    .where(eq(sessions.id, token.sessionId ?? 0))
    .for('key share')
  return (await findStanding(tx, token)) && account
}

export async function isFreshSession(db: Db, id = 0): Promise<boolean> {
  const isFresh = gt(sessions.created_at, sql`now() - interval '10 minutes'`)
  return (await db.$count(sessions, and(eq(sessions.id, id), isFresh))) > 0
}

export async function endSessions(tx: Db, userId: number, keptId = 0): Promise<void> {
  await tx.delete(sessions).where(and(eq(sessions.user_id, userId), ne(sessions.id, keptId)))
}

export async function listSessions(
  db: Db,
  userId: number,
  range: Range,
  currentId?: number,
): Promise<Session[]> {
  const open = and(eq(sessions.user_id, userId), unexpired)
  const rows = await within(db.select().from(sessions).$dynamic(), sessions.id, range, open)
  return rows.map((session) => ({ ...session, current: session.id === currentId }))
}

export function endSession(db: Db, userId: number, id: number): Promise<boolean> {
  return db.transaction(async (tx) => {
    await tx.announce(`account:${userId}`)
    const own = and(eq(sessions.id, id), eq(sessions.user_id, userId))
    return (await tx.delete(sessions).where(own)).count > 0
  })
}

export async function revokeSession(db: Db, tokenHash: string): Promise<void> {
  const [session] = await db.select().from(sessions).where(eq(sessions.token_hash, tokenHash))
  if (session) await endSession(db, session.user_id, session.id)
}
