import type { Cancelled } from './occasions.js'
import { dateLocaleOf, ENGLISH } from './words.js'

type Told = Cancelled & { ends_at?: string | null; place?: string | null }

/** For where the reader's zone is not known, so it is in the event's, and says so. */
export function occasionLine(
  { title, starts_at, ends_at, time_zone, place }: Told,
  language = ENGLISH,
): string {
  const clock = new Intl.DateTimeFormat(dateLocaleOf(language), {
    timeZone: time_zone,
    dateStyle: 'full',
    timeStyle: 'short',
  })
  const when = clock.formatRange(new Date(starts_at), new Date(ends_at ?? starts_at))
  return [title, `${when} (${time_zone})`, place].filter(Boolean).join(' · ')
}
