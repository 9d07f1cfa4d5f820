import { customType } from 'drizzle-orm/pg-core'

/** `2026-01-02 03:04:05.6+00` to `2026-01-02T03:04:05.600Z`. Connections are set to UTC. */
export function toIsoTime(text: string): string {
  return `${text.slice(0, 10)}T${text.slice(11, 19)}.${text.slice(20, -3).padEnd(3, '0')}Z`
}

/** A moment, read as the API shows it, without a `Date` in between. */
export const moment = customType<{ data: string; driverData: string }>({
  dataType: () => 'timestamp(3) with time zone',
  fromDriver: toIsoTime,
})

export const bytea = customType<{ data: Buffer }>({ dataType: () => 'bytea' })

/** Chirps are indexed for search in blocks of this many ids, so the newest can be tried first. */
export const SEARCH_BLOCK = 2048
