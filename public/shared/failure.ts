import { ApiError, GaveUpError } from '../../client/index.js'

/** A sentence for a person about a call that failed. */
export function explain(error: unknown): string {
  const cause = error instanceof GaveUpError ? error.cause : error
  if (cause instanceof ApiError && cause.status < 500 && cause.status !== 429) {
    const words = cause.message.replace(/^\w+/, (field) => field.replaceAll('_', ' '))
    return words.replace(/^./, (first) => first.toUpperCase()).replace(/[^.?!]$/, '$&.')
  }
  if (error instanceof GaveUpError)
    return `${reasonFor(cause)} Try again ${inTime(error.retryAfter ?? 0)}.`
  if (cause instanceof ApiError) return 'Something went wrong on the server. Try again in a moment.'
  return error instanceof Error ? error.message : 'Something went wrong. Try again.'
}

export function reasonFor(cause: unknown): string {
  if (hasStatus(cause, 429)) return 'You’re going a little fast.'
  return cause instanceof ApiError ? 'The server is busy.' : 'The connection was lost.'
}

/** A wait as a person would round it. */
function inTime(ms: number): string {
  const minutes = Math.ceil(ms / 60_000)
  const hours = Math.round(minutes / 60)
  if (ms < 15_000) return 'in a moment'
  if (minutes < 55) return minutes === 1 ? 'in a minute' : `in ${minutes} minutes`
  if (hours < 23) return hours === 1 ? 'in an hour' : `in ${hours} hours`
  return hours < 36 ? 'in a day' : `in ${Math.round(hours / 24)} days`
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof ApiError && statuses.includes(error.status)
}

/** For `catch`: a thing that is not there becomes null, and any other failure goes on. */
export function nullIfMissing(error: unknown): null {
  if (hasStatus(error, 404)) return null
  throw error
}

export const needsCode = (error: unknown): boolean =>
  error instanceof ApiError && error.code === 'code_required'
