// Times are shown and typed in the reader's zone, by its rules on that date.
import type { Occasion } from '../../../client/index.js'
import { locale } from '../../shared/words.js'

const span = new Intl.DateTimeFormat(locale, { dateStyle: 'full', timeStyle: 'short' })

export const formatSpan = ({ starts_at, ends_at }: Occasion): string =>
  span.formatRange(new Date(starts_at), new Date(ends_at ?? starts_at))

/** These two convert the value of a `datetime-local` field, which is empty until it is whole. */
export const fromInput = (value: string): string =>
  Date.parse(value) ? new Date(value).toISOString() : ''

export function toInput(timestamp?: string | null): string {
  if (!timestamp) return ''
  const time = new Date(timestamp)
  return new Date(+time - 60_000 * time.getTimezoneOffset()).toISOString().slice(0, 16)
}
