import { and, eq, not, sql } from 'drizzle-orm'
import { LASTING_KEY } from '../../../model/bounds.js'
import type { Db } from '../../connection/handle.js'
import { idempotencyKeys as keys } from '../../schema/index.js'
import { SESSION_DAYS } from '../accounts/sessions.js'
import { insertInto, names } from '../clauses.js'
import { findRow } from '../rows.js'

type KeptKey = typeof keys.$inferSelect
type KeyId = Pick<KeptKey, 'user_id' | 'key'>

/** An answer is kept the least time, since it may hold a secret, or what has since been deleted. */
export const isExpiredKey = sql`(${keys.created_at} < now() - case
  when ${keys.sealed_answer} is not null then interval '1 hour'
  when starts_with(${keys.key}, ${LASTING_KEY}) then make_interval(days => ${SESSION_DAYS})
  else interval '24 hours' end)`

/** Ends an insert of keys, which take the place of any that have expired and are not yet swept. */
export const REPLACING_EXPIRED_KEYS = sql`
  on conflict (${names(keys.user_id, keys.key)}) do update
  set (${names(keys.request_hash, keys.chirp_id, keys.sealed_answer, keys.created_at)})
    = (excluded.request_hash, excluded.chirp_id, excluded.sealed_answer, default)
  where ${isExpiredKey}`

export const findKey = (db: Db, { user_id, key }: KeyId): Promise<KeptKey | undefined> =>
  findRow(db, keys, and(eq(keys.user_id, user_id), eq(keys.key, key), not(isExpiredKey)))

/** False if another transaction has stored the same key. It waits to see whether that one commits. */
export async function addKey(
  tx: Db,
  key: KeyId & Pick<KeptKey, 'request_hash' | 'sealed_answer'>,
): Promise<boolean> {
  return (await tx.execute(sql`${insertInto(keys, key)} ${REPLACING_EXPIRED_KEYS}`)).count > 0
}
