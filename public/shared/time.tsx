import { signal } from '@preact/signals'
import type { VNode } from 'preact'
import { language, locale, t } from './words.js'

const MINUTE = 60_000
const HOUR = 60 * MINUTE
const DAY = 24 * HOUR

const clock = signal(Date.now())
setInterval(() => (clock.value = Date.now()), MINUTE / 2)

const exact = new Intl.DateTimeFormat(locale, { dateStyle: 'long', timeStyle: 'short' })
const day = new Intl.DateTimeFormat(locale, { dateStyle: 'medium' })

export const formatDay = (timestamp: string): string => day.format(new Date(timestamp))

const moment = new Intl.DateTimeFormat(locale, { dateStyle: 'medium', timeStyle: 'short' })
export const formatMoment = (timestamp: string): string => moment.format(new Date(timestamp))

// English says "5m ago". The narrow style is not clear in every language: French has "-5 min".
const relative = language.startsWith('en')
  ? new Intl.RelativeTimeFormat('en', { style: 'narrow' })
  : new Intl.RelativeTimeFormat(locale, { style: 'short' })

function describeAge(timestamp: string, now: number): string {
  const age = now - Date.parse(timestamp)
  if (age < MINUTE) return t('just now')
  if (age < HOUR) return relative.format(-Math.floor(age / MINUTE), 'minute')
  if (age < DAY) return relative.format(-Math.floor(age / HOUR), 'hour')
  if (age < 7 * DAY) return relative.format(-Math.floor(age / DAY), 'day')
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
