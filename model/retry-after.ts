const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ')
const DAY = '(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)'
const LONG_DAY = '(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day'
const MONTH = `(?<month>${MONTHS.join('|')})`
const TIME = '(?<hour>[01]\\d|2[0-3]):(?<minute>[0-5]\\d):(?<second>[0-5]\\d|60)'

// `Date.parse` will not do: it finds a date in "soon 5", and reads the third form as local time.
const DATE_FORMS = [
  `${DAY}, (?<day>\\d\\d) ${MONTH} (?<year>\\d{4}) ${TIME} GMT`,
  `${LONG_DAY}, (?<day>\\d\\d)-${MONTH}-(?<year>\\d\\d) ${TIME} GMT`,
  `${DAY} ${MONTH} (?<day>[ \\d]\\d) ${TIME} (?<year>\\d{4})`,
].map((form) => new RegExp(`^${form}$`))

/** The milliseconds that a `Retry-After` value asks for; undefined if it is missing or nonsense. */
export function parseRetryAfter(value: string | null, now: number): number | undefined {
  const text = value?.trim() ?? ''
  if (/^\d+$/.test(text)) return Math.min(Number(text) * 1000, Number.MAX_SAFE_INTEGER)
  const date = parseHttpDate(text, now)
  return date === undefined ? undefined : Math.max(0, date - now)
}

/** Measures a date against the reply's own `Date`, so that a wrong clock here does not matter. */
export function requestedWait(headers: Headers, now: number): number | undefined {
  const serverNow = parseHttpDate(headers.get('date') ?? '', now)
  return parseRetryAfter(headers.get('retry-after'), serverNow ?? now)
}

function parseHttpDate(text: string, now: number): number | undefined {
  const parts = DATE_FORMS.map((form) => form.exec(text)?.groups).find(Boolean)
  if (!parts) return undefined
  const day = Number(parts.day)
  const year = parts.year?.length === 2 ? nearestYear(Number(parts.year), now) : Number(parts.year)
  const midnight = Date.UTC(year, MONTHS.indexOf(parts.month ?? ''), day)
  if (new Date(midnight).getUTCDate() !== day) return undefined
  const seconds = Number(parts.hour) * 3600 + Number(parts.minute) * 60 + Number(parts.second)
  return midnight + seconds * 1000
}

/** A two-digit year is never more than fifty years ahead. */
function nearestYear(lastDigits: number, now: number): number {
  const latest = new Date(now).getUTCFullYear() + 50
  return latest - ((latest - lastDigits) % 100)
}
