import { ApiError, GaveUpError } from '../../client/index.js'
import { t } from './words.js'

/** A failure of the page's own, whose message is already a sentence for a person. */
export class Complaint extends Error {}

/** The server's own 5xx that say no more than "busy" or "broken". */
const VAGUE = /^(http_|internal_error|overloaded|draining|deadline_exceeded|in_progress|not_json)/

/** Whether the server has said no, so that asking again is of no use. */
export const isRefusal = (error: unknown): boolean =>
  error instanceof ApiError && error.status < 500 && error.status !== 429 && error.status !== 408

/** The server’s sentences have no full stop, and each script has its own. */
export const withFullStop = (sentence: string): string =>
  /\p{Sentence_Terminal}$/u.test(sentence) ? sentence : t('full stop|{sentence}.', { sentence })

/** A sentence for a person about a call that failed. */
export function explain(error: unknown): string {
  if (error instanceof Complaint) return error.message
  const cause = error instanceof GaveUpError ? error.cause : error
  if (cause instanceof ApiError && cause.status !== 429 && !VAGUE.test(cause.code)) {
    // In a language that runs from right to left, an isolating mark comes before a field's name.
    const words = cause.message.replace(/^\u2068?\w+/, (field) => field.replaceAll('_', ' '))
    return withFullStop(words.replace(/^./, (first) => first.toUpperCase()))
  }
  if (error instanceof GaveUpError)
    return `${reasonFor(cause)} ${tryAgainIn(error.retryAfter ?? 0)}`
  if (hasStatus(cause, 413)) return t('That is too large for this site.')
  if (cause instanceof ApiError)
    return t('Something went wrong on the server. Try again in a moment.')
  // This is how a browser reports a body that broke off.
  if (error instanceof TypeError) return t('The connection was lost. Try again in a moment.')
  return t('Something went wrong. Try again.')
}

export function reasonFor(cause: unknown): string {
  if (hasStatus(cause, 429)) return t('You’re going a little fast.')
  if (cause instanceof ApiError && cause.code === 'sso_unavailable')
    return t('The sign-on provider is not answering.')
  return cause instanceof ApiError ? t('The server is busy.') : t('The connection was lost.')
}

/** A wait as a person would round it. */
function tryAgainIn(ms: number): string {
  const minutes = Math.ceil(ms / 60_000)
  const hours = Math.round(minutes / 60)
  if (ms < 15_000) return t('Try again in a moment.')
  if (minutes < 55)
    return t('Try again in {minutes, plural, one {a minute} other {# minutes}}.', { minutes })
  if (hours < 23)
    return t('Try again in {hours, plural, one {an hour} other {# hours}}.', { hours })
  return t('Try again in {days, plural, one {a day} other {# days}}.', {
    days: Math.round(hours / 24),
  })
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof ApiError && statuses.includes(error.status)
}

/** For `catch`: a thing that is not there becomes null, and any other failure goes on. */
export function nullIfMissing(error: unknown): null {
  if (hasStatus(error, 404)) return null
  throw error
}

export const hasCode = (error: unknown, code: string): boolean =>
  error instanceof ApiError && error.code === code

export const needsCode = (error: unknown): boolean => hasCode(error, 'code_required')
