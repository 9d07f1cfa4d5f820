import { and, eq, gt, isNull, sql } from 'drizzle-orm'
import { MAX_SESSIONS } from '../../model/bounds.js'
import type { Range } from '../../model/common.js'
import type { Session } from '../../model/users.js'
import type { Db } from '../connection/handle.js'
import { sessions, users } from '../schema/index.js'
import { within } from './range.js'

export const SESSION_DAYS = 60

export interface SignedIn {
  userId: number
  sessionId: number
  isChirpyRed: boolean
}

const unexpired = gt(sessions.expires_at, sql`now()`)

const OPEN = `
  with account as (select id from users where id = $1 and password_hash = $2),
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
  checkedHash: string,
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
  const [row] = await db.rows<{ is_chirpy_red: boolean }>(
    `select is_chirpy_red from users where id = $1 and suspended_at is null and ($2::bigint is null
       or exists (select from sessions where id = $2 and user_id = $1 and expires_at > now()))`,
    [userId, sessionId ?? null],
  )
  return row && { isChirpyRed: row.is_chirpy_red }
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
