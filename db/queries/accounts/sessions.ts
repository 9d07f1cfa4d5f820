import { and, eq, gt, isNull, ne, sql } from 'drizzle-orm'
import { MAX_SESSIONS } from '../../../model/bounds.js'
import type { Range } from '../../../model/common.js'
import type { Session } from '../../../model/users.js'
import { unlessUnwritable } from '../../connection/faults.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import { events, sessions, users } from '../../schema/index.js'
import { insertInto, isAmong, update, type OneOrMany } from '../clauses.js'
import { findRow, listRows, NOW } from '../rows.js'
import { revokeApiTokens } from './api-tokens.js'
import { revokeOneTimeTokens } from './one-time-tokens.js'
import { isLongUnseen, lockAccount, noteSeen, type Account } from './users.js'

export const SESSION_DAYS = 60

export interface SignedIn {
  userId: number
  sessionId: number
  /** The session's `token_hash`. */
  sessionHash: string
  isChirpyRed: boolean
}

const unexpired = gt(sessions.expires_at, NOW)

const LOCK_ACCOUNT = statement(
  { user_id: 'bigint' },
  ({ user_id }) => sql`select from ${users} where ${users.id} = ${user_id} for no key update`,
)

const OPEN = statement(
  {
    session: { user_id: 'bigint', token_hash: 'text', user_agent: 'text' },
    checkedHash: 'text',
    strongerHash: 'text',
  },
  ({ session, checkedHash, strongerHash }) => sql<{ id: number; ended: number }>`
    with account as (
      select ${users.id} from ${users} where ${users.id} = ${session.user_id} and ${users.password_hash} is not distinct from ${checkedHash}),
    seen as (
      ${update(users, { password_hash: sql`coalesce(${strongerHash}, ${users.password_hash})`, last_seen_at: NOW })}
      where (${strongerHash} is not null or ${isLongUnseen}) and ${users.id} = (table account)),
    ended as (
      delete from ${sessions} where ${sessions.id} = any(array(
        select ${sessions.id} from ${sessions} where ${sessions.user_id} = (table account)
        order by ${sessions.last_used_at} desc offset ${MAX_SESSIONS - 1}))
      returning true),
    logged as (${insertInto(events, { kind: 'account', user_id: session.user_id })} from account)
    ${insertInto(sessions, { ...session, expires_at: sql`now() + make_interval(days => ${SESSION_DAYS})` })} from account
    returning ${sessions.id} as id, (select count(*) from ended) as ended`,
)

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
  // One round trip, since a login holds a hashing slot for as long as this takes.
  const [opened] = await db.rowsOfLast([
    LOCK_ACCOUNT(session),
    OPEN({ session, checkedHash, strongerHash }),
  ])
  db.announceSoon('events')
  if (opened?.ended) await db.announce(`account:${session.user_id}`)
  return opened?.id
}

export async function renewSession(
  db: Db,
  sessionHash: string,
  language?: string,
): Promise<SignedIn | undefined> {
  const own = eq(sessions.token_hash, sessionHash)
  await db.update(sessions).set({ last_used_at: NOW }).where(own).catch(unlessUnwritable)
  const [renewed] = await db
    .select({ userId: users.id, sessionId: sessions.id, isChirpyRed: users.is_chirpy_red })
    .from(sessions)
    .innerJoin(users, eq(users.id, sessions.user_id))
    .where(and(own, unexpired, isNull(users.suspended_at)))
  if (renewed) await noteSeen(db, renewed.userId, language)
  return renewed && { ...renewed, sessionHash }
}

/** What an access token says of where it came from. */
export interface TokenSession {
  userId: number
  sessionId: number
  /** The start of the session's hash. Ids come round again after a restore, and this does not. */
  sessionTag: string
}

type Standing = Record<'isChirpyRed' | 'isModerator' | 'isAdmin', boolean>

const STANDING = statement(
  { userId: 'bigint', sessionId: 'bigint', sessionTag: 'text' },
  ({ userId, sessionId, sessionTag }) => sql<Standing>`
    select ${users.is_chirpy_red} as "isChirpyRed", ${users.is_moderator} as "isModerator", ${users.is_admin} as "isAdmin"
    from ${users} join ${sessions} on ${sessions.id} = ${sessionId} and ${sessions.user_id} = ${users.id}
    where ${users.id} = ${userId} and ${users.suspended_at} is null and ${unexpired}
      and starts_with(${sessions.token_hash}, ${sessionTag})`,
)

/** The account behind an access token, if it is in good standing and the session still open. */
export async function findStanding(db: Db, token: TokenSession): Promise<Standing | undefined> {
  return (await db.rows(STANDING(token)))[0]
}

/** The account, if the token stands. Nothing can change either until `tx` ends. */
export async function lockStanding(tx: Db, token: TokenSession): Promise<Account | undefined> {
  const account = await lockAccount(tx, token.userId)
  await tx.select().from(sessions).where(eq(sessions.id, token.sessionId)).for('key share')
  return (await findStanding(tx, token)) && account
}

export async function isFreshSession(db: Db, id = 0): Promise<boolean> {
  const isFresh = gt(sessions.created_at, sql`now() - interval '10 minutes'`)
  return (await db.$count(sessions, and(eq(sessions.id, id), isFresh))) > 0
}

export async function endSessions(tx: Db, userIds: OneOrMany, keptId = 0): Promise<void> {
  await tx.delete(sessions).where(and(isAmong(sessions.user_id, userIds), ne(sessions.id, keptId)))
}

/** Nothing that was issued to these accounts keeps working. */
export async function endAccess(tx: Db, userIds: OneOrMany): Promise<void> {
  for (const end of [endSessions, revokeApiTokens, revokeOneTimeTokens]) await end(tx, userIds)
}

export async function listSessions(
  db: Db,
  userId: number,
  range: Range,
  currentId?: number,
): Promise<Session[]> {
  const open = and(eq(sessions.user_id, userId), unexpired)
  const rows = await listRows(db, sessions, range, open)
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
  const session = await findRow(db, sessions, eq(sessions.token_hash, tokenHash))
  if (session) await endSession(db, session.user_id, session.id)
}
