import { ApiError, GaveUpError } from '../client/index.js'
import { messageOf, Problem } from '../model/problem.js'

export const EXIT = { failed: 1, usage: 2, refused: 3, busy: 4, unreachable: 5, timedOut: 6 }

/** A problem with an exit code of its own. */
export class Failure extends Problem {
  constructor(
    message: string,
    readonly exitCode: number,
  ) {
    super(message)
  }
}

/** For a command that was given wrongly. */
export function misuse(message: string): never {
  throw new Failure(message, EXIT.usage)
}

/** What to tell the user of any error, and the code to exit with. */
export function explain(error: unknown): Failure {
  if (error instanceof Failure) return error
  if (error instanceof GaveUpError) return explainGivingUp(error)
  if (error instanceof ApiError) return new Failure(describeAnswer(error), exitCodeOf(error.status))
  return new Failure(messageOf(error), EXIT.failed)
}

export function describeAnswer({ message, status }: ApiError): string {
  return message.startsWith(String(status)) ? `HTTP ${message}` : `${message} (HTTP ${status})`
}

export function inSeconds(ms: number): string {
  return `${Math.ceil(ms / 100) / 10} s`
}

function exitCodeOf(status: number): number {
  if (status === 429 || status === 503) return EXIT.busy
  return status >= 400 && status < 500 ? EXIT.refused : EXIT.failed
}

function explainGivingUp(error: GaveUpError): Failure {
  const { reason, cause, attempts, retryAfter = 0 } = error
  if (reason === 'timeout') {
    return new Failure(`${error.message}; --timeout allows longer`, EXIT.timedOut)
  }
  if (!(cause instanceof ApiError)) {
    return new Failure(`${error.message}: ${rootCause(error)}`, EXIT.unreachable)
  }
  const summary =
    reason === 'wait-too-long'
      ? `The server asks for a wait of ${inSeconds(retryAfter)}, which is over --max-wait`
      : `${error.message} after ${attempts} ${attempts === 1 ? 'attempt' : 'attempts'}`
  return new Failure(`${summary}: ${describeAnswer(cause)}`, EXIT.busy)
}

/** `fetch` says only "fetch failed"; the reason is further down. */
function rootCause(error: unknown): string {
  return error instanceof Error && error.cause ? rootCause(error.cause) : messageOf(error)
}
