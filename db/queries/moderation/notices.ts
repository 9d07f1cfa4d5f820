import { and, desc, eq, inArray } from 'drizzle-orm'
import { MAX_NOTICES } from '../../../model/bounds.js'
import type { Range } from '../../../model/common.js'
import type { Notice } from '../../../model/moderation.js'
import { inEnglish, type Phrase, type Translate } from '../../../model/words.js'
import type { Db } from '../../connection/handle.js'
import { notices } from '../../schema/index.js'
import { logEvent } from '../events.js'
import { listRows } from '../rows.js'

/** Past `MAX_NOTICES`, the oldest goes. */
export async function addNotice(tx: Db, user_id: number, words: Phrase): Promise<void> {
  await tx.insert(notices).values({ user_id, words, text: inEnglish(words) })
  const own = tx.select({ id: notices.id }).from(notices).where(eq(notices.user_id, user_id))
  const oldest = own.orderBy(desc(notices.id)).offset(MAX_NOTICES)
  await tx.delete(notices).where(inArray(notices.id, oldest))
  await logEvent(tx, { kind: 'account', user_id })
}

export async function listNotices(
  db: Db,
  userId: number,
  range: Range,
  t: Translate,
): Promise<Notice[]> {
  const rows = await listRows(db, notices, range, eq(notices.user_id, userId))
  return rows.map(({ id, text, words, created_at }) => ({ id, text: t(words ?? text), created_at }))
}

export async function removeNotice(db: Db, user_id: number, id: number): Promise<void> {
  await db.delete(notices).where(and(eq(notices.user_id, user_id), eq(notices.id, id)))
  await logEvent(db, { kind: 'account', user_id })
}
