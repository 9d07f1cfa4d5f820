import { ApiError, GaveUpError } from '../../client/index.js'

/** A sentence for a person about a call that failed. */
export function explain(error: unknown): string {
  if (error instanceof GaveUpError && error.cause instanceof ApiError) return error.cause.message
  if (error instanceof GaveUpError) return `${error.message}. Check your connection and try again.`
  return error instanceof Error ? error.message : 'Something went wrong. Try again.'
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof ApiError && statuses.includes(error.status)
}

/** For `catch`: a thing that is not there becomes null, and any other failure goes on. */
export function nullIfMissing(error: unknown): null {
  if (hasStatus(error, 404)) return null
  throw error
}
