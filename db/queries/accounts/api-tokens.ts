import { and, eq, isNull, sql } from 'drizzle-orm'
import { MAX_API_TOKENS } from '../../../model/bounds.js'
import type { Range } from '../../../model/common.js'
import type { ApiToken } from '../../../model/users.js'
import { unlessUnwritable } from '../../connection/faults.js'
import type { Db } from '../../connection/handle.js'
import { apiTokens, authorizationCodes, users } from '../../schema/index.js'
import { isAmong, type OneOrMany } from '../clauses.js'
import { logEvent } from '../events.js'
import { listRows, NOW } from '../rows.js'
import { noteSeen } from './users.js'

const toApiToken = (row: typeof apiTokens.$inferSelect): ApiToken => ({
  ...row,
  app_scopes: row.app_scopes ?? undefined,
})

export async function hasRoomForToken(db: Db, userId: number): Promise<boolean> {
  return (await db.$count(apiTokens, eq(apiTokens.user_id, userId))) < MAX_API_TOKENS
}

/** Undefined when the member, whom `tx` has locked, already has `MAX_API_TOKENS`. */
export async function createApiToken(
  tx: Db,
  token: typeof apiTokens.$inferInsert,
): Promise<ApiToken | undefined> {
  if (!(await hasRoomForToken(tx, token.user_id))) return undefined
  await logEvent(tx, { kind: 'account', user_id: token.user_id })
  return (await tx.insert(apiTokens).values(token).returning()).map(toApiToken)[0]
}

export interface TokenHolder {
  id: number
  isChirpyRed: boolean
  scope: ApiToken['scope']
  /** For a token that an app holds. */
  appScopes: string[] | null
  /** It may not reach groups and conversations. */
  isConfined: boolean
}

export async function useApiToken(db: Db, tokenHash: string): Promise<TokenHolder | undefined> {
  const own = eq(apiTokens.token_hash, tokenHash)
  const [holder] = await db
    .select({
      id: users.id,
      isChirpyRed: users.is_chirpy_red,
      scope: apiTokens.scope,
      appScopes: apiTokens.app_scopes,
      isConfined: sql<boolean>`not ${apiTokens.private}`,
    })
    .from(apiTokens)
    .innerJoin(users, eq(users.id, apiTokens.user_id))
    .where(and(own, isNull(users.suspended_at)))
  if (holder)
    await db.update(apiTokens).set({ last_used_at: NOW }).where(own).catch(unlessUnwritable)
  // A script is not its member being here.
  if (holder?.appScopes) await noteSeen(db, holder.id)
  return holder
}

export async function revokeApiTokens(tx: Db, userIds: OneOrMany): Promise<void> {
  await tx.delete(apiTokens).where(isAmong(apiTokens.user_id, userIds))
  await tx.delete(authorizationCodes).where(isAmong(authorizationCodes.user_id, userIds))
}

export async function listApiTokens(db: Db, userId: number, range: Range): Promise<ApiToken[]> {
  return (await listRows(db, apiTokens, range, eq(apiTokens.user_id, userId))).map(toApiToken)
}

export async function revokeApiToken(tx: Db, userId: number, id: number): Promise<boolean> {
  await tx.announce(`account:${userId}`)
  const own = and(eq(apiTokens.id, id), eq(apiTokens.user_id, userId))
  return (await tx.delete(apiTokens).where(own)).count > 0
}
