import type { QuietHours } from './push.js'

const DAY_MINUTES = 24 * 60
const minutesOf = (time: string): number => 60 * Number(time.slice(0, 2)) + Number(time.slice(3))

/** A clock takes far longer to make than to read. */
const clocks = new Map<string, Intl.DateTimeFormat>()
const MAX_CLOCKS = 50

/** Undefined if there is no such zone. */
export function clockIn(timeZone: string): Intl.DateTimeFormat | undefined {
  if (clocks.size >= MAX_CLOCKS) clocks.clear()
  try {
    const clock =
      clocks.get(timeZone) ??
      new Intl.DateTimeFormat('en-GB', { timeZone, timeStyle: 'short', hourCycle: 'h23' })
    clocks.set(timeZone, clock)
    return clock
  } catch {
    return undefined
  }
}

/** How long until they end, by the clock on the wall. Zero outside them. */
export function quietMsLeft(hours: QuietHours | null, now: number): number {
  const time = hours && clockIn(hours.time_zone)?.format(now)
  if (!time) return 0
  const sinceStart = (it: string): number =>
    (minutesOf(it) - minutesOf(hours.from) + DAY_MINUTES) % DAY_MINUTES
  return Math.max(0, (sinceStart(hours.to) - sinceStart(time)) * 60_000 - (now % 60_000))
}
