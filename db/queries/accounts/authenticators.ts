import { and, arrayContains, eq, lt, sql } from 'drizzle-orm'
import type { Db } from '../../connection/handle.js'
import { users } from '../../schema/index.js'

export const NO_AUTHENTICATOR = {
  has_authenticator: false,
  authenticator_secret: null,
  authenticator_step: 0,
  recovery_hashes: null,
}

/** False if a code of that period, or of a later one, has been used. */
export async function useStep(db: Db, userId: number, step: number): Promise<boolean> {
  const isNew = and(eq(users.id, userId), lt(users.authenticator_step, step))
  return (await db.update(users).set({ authenticator_step: step }).where(isNew)).count > 0
}

export async function useRecoveryCode(db: Db, userId: number, hash: string): Promise<boolean> {
  const used = await db
    .update(users)
    .set({ recovery_hashes: sql`array_remove(${users.recovery_hashes}, ${hash}::text)` })
    .where(and(eq(users.id, userId), arrayContains(users.recovery_hashes, [hash])))
  return used.count > 0
}
