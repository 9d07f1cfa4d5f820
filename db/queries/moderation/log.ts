import type { Range } from '../../../model/common.js'
import type { LogEntry } from '../../../model/moderation.js'
import type { Db } from '../../connection/handle.js'
import { moderationLog } from '../../schema/index.js'
import { logEvent } from '../events.js'
import { within } from '../range.js'

export async function addLogEntry(
  tx: Db,
  moderator_handle: string | null,
  ...actions: string[]
): Promise<void> {
  await tx.insert(moderationLog).values(actions.map((action) => ({ moderator_handle, action })))
  await logEvent(tx, { kind: 'report' })
}

export async function listLog(db: Db, range: Range): Promise<LogEntry[]> {
  return within(db.select().from(moderationLog), moderationLog.id, range)
}
