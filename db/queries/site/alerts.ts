import { and, eq, isNull } from 'drizzle-orm'
import { inEnglish, type Phrase } from '../../../model/words.js'
import type { Db } from '../../connection/handle.js'
import { notices, pushSubscriptions, users } from '../../schema/index.js'
import { logEvent } from '../events.js'
import { addNotice } from '../moderation/notices.js'
import type { Subscription } from '../notifications/subscriptions.js'

const isAdministrator = and(
  eq(users.is_admin, true),
  eq(users.hidden, false),
  isNull(users.suspended_at),
)

export async function withdrawNotices(tx: Db, words: Phrase): Promise<void> {
  const withdrawn = await tx
    .delete(notices)
    .where(eq(notices.text, inEnglish(words)))
    .returning()
  for (const { user_id } of withdrawn) await logEvent(tx, { kind: 'account', user_id })
}

/** It replaces any notice that says the same. */
export async function noticeToAdministrators(tx: Db, words: Phrase): Promise<void> {
  await withdrawNotices(tx, words)
  for (const { id } of await tx.select({ id: users.id }).from(users).where(isAdministrator))
    await addNotice(tx, id, words)
}

/** Their browsers that take pushes, or the one with this id. An app shows only notifications of Mastodon's kinds. */
export async function listAdministratorsDevices(db: Db, id?: number): Promise<Subscription[]> {
  const rows = await db
    .select({ device: pushSubscriptions })
    .from(pushSubscriptions)
    .innerJoin(users, eq(users.id, pushSubscriptions.user_id))
    .where(
      and(
        isAdministrator,
        isNull(pushSubscriptions.app),
        id ? eq(pushSubscriptions.id, id) : undefined,
      ),
    )
  return rows.map(({ device }) => device)
}
