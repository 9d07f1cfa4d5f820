import { and, eq, isNull, sql } from 'drizzle-orm'
import { MAX_API_TOKENS } from '../../model/bounds.js'
import type { Range } from '../../model/common.js'
import type { ApiToken, NewApiToken } from '../../model/users.js'
import type { Db } from '../connection/handle.js'
import { apiTokens, users } from '../schema/index.js'
import { within } from './range.js'

/** Undefined when the member already has `MAX_API_TOKENS`. */
export async function createApiToken(
  db: Db,
  token: NewApiToken & { user_id: number; token_hash: string },
): Promise<ApiToken | undefined> {
  return db.transaction(async (tx) => {
    await tx
      .select({ id: users.id })
      .from(users)
      .where(eq(users.id, token.user_id))
      .for('no key update')
    const held = await tx.$count(apiTokens, eq(apiTokens.user_id, token.user_id))
    if (held >= MAX_API_TOKENS) return undefined
    return (await tx.insert(apiTokens).values(token).returning())[0]
  })
}

export async function useApiToken(
  db: Db,
  tokenHash: string,
): Promise<{ id: number; isChirpyRed: boolean; scope: ApiToken['scope'] } | undefined> {
  const [holder] = await db
    .update(apiTokens)
    .set({ last_used_at: sql`now()` })
    .from(users)
    .where(
      and(
        eq(apiTokens.token_hash, tokenHash),
        eq(users.id, apiTokens.user_id),
        isNull(users.suspended_at),
      ),
    )
    .returning({ id: users.id, isChirpyRed: users.is_chirpy_red, scope: apiTokens.scope })
  return holder
}

export async function listApiTokens(db: Db, userId: number, range: Range): Promise<ApiToken[]> {
  const query = db.select().from(apiTokens).$dynamic()
  return within(query, apiTokens.id, range, eq(apiTokens.user_id, userId))
}

export function revokeApiToken(db: Db, userId: number, id: number): Promise<boolean> {
  return db.transaction(async (tx) => {
    await tx.announce(`account:${userId}`)
    const own = and(eq(apiTokens.id, id), eq(apiTokens.user_id, userId))
    return (await tx.delete(apiTokens).where(own)).count > 0
  })
}
