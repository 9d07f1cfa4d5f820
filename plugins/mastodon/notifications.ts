import type { BriefNotification } from '../../db/queries/notifications/notifications.js'
import { toIsoTime } from '../../db/schema/columns.js'
import * as own from '../../model/notifications.js'
import { toAccount } from './accounts.js'
import type { Notification } from './entities.js'
import { statusesById, type Reader } from './statuses.js'

export const TYPES: Partial<Record<own.Notification['kind'], Notification['type']>> &
  Record<own.DeviceKind, Notification['type']> = {
  mention: 'mention',
  reply: 'mention',
  like: 'favourite',
  repost: 'reblog',
  follow: 'follow',
  announcement: 'mention',
  post: 'status',
  poll: 'poll',
  message: 'mention',
}

export const servedTypes = (asked: string[] = [], excluded: string[] = []): string[] =>
  [...new Set(Object.values(TYPES))].filter(
    (type) => (asked.length === 0 || asked.includes(type)) && !excluded.includes(type),
  )

export const kindsOf = (types: string[]): own.DeviceKind[] =>
  own.DEVICE_KINDS.filter((kind) => types.includes(TYPES[kind]))

export async function showNotifications(
  reader: Reader,
  briefs: BriefNotification[],
): Promise<Notification[]> {
  const statuses = await statusesById(
    reader,
    briefs.flatMap(({ chirp_id }) => chirp_id ?? []),
  )
  return briefs.flatMap(({ id, kind, created_at, account, chirp_id }) => {
    const [type, status] = [TYPES[kind], statuses.get(chirp_id)]
    if (!type || !account || (chirp_id && !status)) return []
    return {
      id: String(id),
      type,
      created_at: toIsoTime(created_at),
      account: toAccount(account, reader.origins),
      status,
    }
  })
}
