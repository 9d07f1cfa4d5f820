import { hash } from 'node:crypto'
import { and, eq, gt, sql } from 'drizzle-orm'
import { emailKey } from '../../../model/accounts.js'
import { HANDLE_HOLD_DAYS } from '../../../model/bounds.js'
import type { Range } from '../../../model/common.js'
import type { Db } from '../../connection/handle.js'
import { heldHandles } from '../../schema/index.js'
import { findRow, listRows, NOW } from '../rows.js'
import type { Account } from './users.js'

interface Owner {
  /** Absent for someone who is signing up. */
  id?: number
  email: string
}

const isCurrent = gt(heldHandles.expires_at, NOW)

const isHandle = (handle: string) => eq(heldHandles.handle, handle.toLowerCase())
const isHeldFor = (userId: number) => and(eq(heldHandles.user_id, userId), isCurrent)

const ownerHash = (handle: string, { email }: Owner): string =>
  hash('sha256', `${handle.toLowerCase()} ${emailKey(email)}`)

/** Keeps an account's handle from everyone else, as it is about to be given up. */
export async function holdHandle(tx: Db, account: Account): Promise<void> {
  const hold = {
    handle: account.handle.toLowerCase(),
    user_id: account.id,
    owner_hash: ownerHash(account.handle, account),
    expires_at: sql`now() + make_interval(days => ${HANDLE_HOLD_DAYS})`,
  }
  await tx
    .insert(heldHandles)
    .values(hold)
    .onConflictDoUpdate({ target: heldHandles.handle, set: hold })
}

export async function releaseHandle(tx: Db, handle: string): Promise<void> {
  await tx.delete(heldHandles).where(isHandle(handle))
}

export async function isHeldFrom(db: Db, handle: string, taker: Owner): Promise<boolean> {
  const hold = await findRow(db, heldHandles, and(isHandle(handle), isCurrent))
  if (!hold) return false
  return hold.user_id ? hold.user_id !== taker.id : hold.owner_hash !== ownerHash(handle, taker)
}

export const countHeldHandles = (db: Db, userId: number): Promise<number> =>
  db.$count(heldHandles, isHeldFor(userId))

export const listHeldHandles = (db: Db, userId: number, range: Range): Promise<{ id: number }[]> =>
  listRows(db, heldHandles, range, isHeldFor(userId))
