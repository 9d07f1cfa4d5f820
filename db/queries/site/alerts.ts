import { and, eq, inArray, isNull, not } from 'drizzle-orm'
import { inEnglish, type Phrase } from '../../../model/words.js'
import type { Db } from '../../connection/handle.js'
import { notices, pushSubscriptions as devices, users } from '../../schema/index.js'
import { logEvent } from '../events.js'
import { addNotice } from '../moderation/notices.js'
import type { Subscription } from '../notifications/subscriptions.js'

const isAdministrator = and(users.is_admin, not(users.hidden), isNull(users.suspended_at))

export async function withdrawNotices(tx: Db, words: Phrase): Promise<void> {
  const isSame = eq(notices.text, inEnglish(words))
  for (const { user_id } of await tx.delete(notices).where(isSame).returning())
    await logEvent(tx, { kind: 'account', user_id })
}

/** It replaces any notice that says the same. */
export async function noticeToAdministrators(tx: Db, words: Phrase): Promise<void> {
  await withdrawNotices(tx, words)
  for (const { id } of await tx.select({ id: users.id }).from(users).where(isAdministrator))
    await addNotice(tx, id, words)
}

/** Their browsers that take pushes, or the one with this id. An app shows only notifications of Mastodon's kinds. */
export function listAdministratorsDevices(db: Db, id?: number): Promise<Subscription[]> {
  const administrators = db.select({ id: users.id }).from(users).where(isAdministrator)
  const isTheirs = and(inArray(devices.user_id, administrators), isNull(devices.app))
  return db
    .select()
    .from(devices)
    .where(and(isTheirs, id ? eq(devices.id, id) : undefined))
}
