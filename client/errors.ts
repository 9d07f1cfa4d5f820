import { buffer } from './body.js'
import { requestedWait } from '../model/retry-after.js'

/** An answer that is not a success. `code` is the server's stable name for it. */
export class ApiError extends Error {
  override readonly name = 'ApiError'
  readonly status: number
  /** `http_<status>` when the answer did not come from Chirpy, such as a proxy's error page. */
  readonly code: string
  /** On a 429, the limit that refused. */
  readonly rule: string | undefined

  constructor(
    response: Response,
    /** The start of the answer's body. */
    readonly body: string,
    /** The wait that `Retry-After` asked for, in milliseconds. */
    readonly retryAfter?: number,
  ) {
    const { error, code, rule } = textFields(body)
    const location = response.headers.get('location')
    const status = `${response.status} ${response.statusText}`.trim()
    super(error ?? (location ? `${status}, to ${location}` : status))
    this.status = response.status
    this.code = code ?? `http_${response.status}`
    this.rule = rule
  }
}

function textFields(body: string): Partial<Record<string, string>> {
  try {
    const fields = Object.entries(JSON.parse(body) as Record<string, unknown>)
    return Object.fromEntries(
      fields.filter((it): it is [string, string] => typeof it[1] === 'string'),
    )
  } catch {
    return {}
  }
}

const EXPLANATIONS = {
  'wait-too-long': 'The server is busy, and asks for too long a wait',
  attempts: 'The server is still busy',
  budget: 'The server is busy, and too many calls are being retried',
  timeout: 'The server did not answer in time',
  unreachable: 'The server could not be reached',
  dropped: 'The connection was dropped',
}
export type GiveUpReason = keyof typeof EXPLANATIONS

/** No usable answer came. `cause` is the last refusal, an `ApiError`, or the network's error. */
export class GaveUpError extends Error {
  override readonly name = 'GaveUpError'
  /** The wait that the last refusal asked for, in milliseconds. */
  readonly retryAfter: number | undefined

  constructor(
    readonly reason: GiveUpReason,
    /** How many requests were made. */
    readonly attempts: number,
    cause: unknown,
  ) {
    super(EXPLANATIONS[reason], { cause })
    this.retryAfter = cause instanceof ApiError ? cause.retryAfter : undefined
  }
}

/** For a `catch`. */
export function unlessLoggedOut(error: unknown): undefined {
  if (!(error instanceof ApiError && error.status === 401)) throw error
}

const MAX_REFUSAL_BYTES = 16_384

/** The error for a reply that is not a success. Only the start of its body is read. */
export async function readRefusal(response: Response, now: number): Promise<ApiError> {
  const start = await buffer(response, MAX_REFUSAL_BYTES, { truncate: true })
  return new ApiError(response, await start.text(), requestedWait(response.headers, now))
}
