import { signal } from '@preact/signals'
import type { VNode } from 'preact'

const MINUTE = 60_000
const HOUR = 60 * MINUTE
const DAY = 24 * HOUR

const clock = signal(Date.now())
setInterval(() => (clock.value = Date.now()), MINUTE / 2)

const exact = new Intl.DateTimeFormat(undefined, { dateStyle: 'long', timeStyle: 'short' })
const day = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' })

export function formatDay(timestamp: string): string {
  return day.format(new Date(timestamp))
}

const moment = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' })
export const formatMoment = (timestamp: string): string => moment.format(new Date(timestamp))

function describeAge(timestamp: string, now: number): string {
  const age = now - Date.parse(timestamp)
  if (age < MINUTE) return 'just now'
  if (age < HOUR) return `${Math.floor(age / MINUTE)}m ago`
  if (age < DAY) return `${Math.floor(age / HOUR)}h ago`
  if (age < 7 * DAY) return `${Math.floor(age / DAY)}d ago`
  return formatDay(timestamp)
}

/** How long ago `at` was, kept up to date. */
export function Ago({ at }: { at: string }): VNode {
  return (
    <time dateTime={at} title={exact.format(new Date(at))}>
      {describeAge(at, Math.max(clock.value, Date.now()))}
    </time>
  )
}
