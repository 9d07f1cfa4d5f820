import { and, desc, eq, gt, inArray, isNull, sql } from 'drizzle-orm'
import { MAX_SESSIONS } from '../model/bounds.js'
import type { Range } from '../model/common.js'
import type { Session } from '../model/users.js'
import type { Db } from './db.js'
import { within } from './range.js'
import { sessions, users } from './schema.js'

export const SESSION_DAYS = 60

export interface SignedIn {
  userId: number
  sessionId: number
  isChirpyRed: boolean
}

const unexpired = gt(sessions.expires_at, sql`now()`)

/**
 * Opens a session, unless the password has changed since `checkedHash` was read. It may store a
 * stronger hash of the same password. Past `MAX_SESSIONS`, the longest unused one ends.
 */
export async function openSession(
  db: Db,
  session: { user_id: number; token_hash: string; user_agent: string },
  checkedHash: string,
  strongerHash?: string,
): Promise<number | undefined> {
  let ended = 0
  const id = await db.atomically(async (tx) => {
    const unchanged = and(eq(users.id, session.user_id), eq(users.password_hash, checkedHash))
    const [account] = await tx
      .select({ id: users.id })
      .from(users)
      .where(unchanged)
      .for('no key update')
    if (!account) return undefined
    if (strongerHash) await tx.update(users).set({ password_hash: strongerHash }).where(unchanged)

    const surplus = tx
      .select({ id: sessions.id })
      .from(sessions)
      .where(eq(sessions.user_id, account.id))
      .orderBy(desc(sessions.last_used_at))
      .offset(MAX_SESSIONS - 1)
    ended = (await tx.delete(sessions).where(inArray(sessions.id, surplus))).count
    const [opened] = await tx
      .insert(sessions)
      .values({ ...session, expires_at: sql`now() + make_interval(days => ${SESSION_DAYS})` })
      .returning({ id: sessions.id })
    return opened?.id
  })
  if (ended > 0) await db.announcing(`account:${session.user_id}`, async () => undefined)
  return id
}

export async function renewSession(db: Db, tokenHash: string): Promise<SignedIn | undefined> {
  const [renewed] = await db
    .update(sessions)
    .set({ last_used_at: sql`now()` })
    .from(users)
    .where(
      and(
        eq(sessions.token_hash, tokenHash),
        unexpired,
        eq(users.id, sessions.user_id),
        isNull(users.suspended_at),
      ),
    )
    .returning({ userId: users.id, sessionId: sessions.id, isChirpyRed: users.is_chirpy_red })
  return renewed
}

/** The account behind an access token, if it is in good standing and the session still open. */
export async function findStanding(
  db: Db,
  userId: number,
  sessionId: number | undefined,
): Promise<{ isChirpyRed: boolean } | undefined> {
  const [row] = await db.rows<[boolean]>(
    `select is_chirpy_red from users where id = $1 and suspended_at is null and ($2::bigint is null
       or exists (select from sessions where id = $2 and user_id = $1 and expires_at > now()))`,
    [userId, sessionId ?? null],
  )
  return row && { isChirpyRed: row[0] }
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
  return db.announcing(`account:${userId}`, async (tx) => {
    const own = and(eq(sessions.id, id), eq(sessions.user_id, userId))
    return (await tx.delete(sessions).where(own)).count > 0
  })
}

export async function revokeSession(db: Db, tokenHash: string): Promise<void> {
  const [session] = await db.select().from(sessions).where(eq(sessions.token_hash, tokenHash))
  if (session) await endSession(db, session.user_id, session.id)
}
