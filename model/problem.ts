/** A failure that whoever ran the command can fix. Its message is one line: the cause, then the fix. */
export class Problem extends Error {}

/** An answer that is meant for a caller. It is no bug, so it pays for no stack trace. */
export class ExpectedError extends Error {
  constructor(message: string) {
    const { stackTraceLimit } = Error
    Error.stackTraceLimit = 0
    super(message)
    Error.stackTraceLimit = stackTraceLimit
  }
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError) return messageOf(error.errors[0])
  return error instanceof Error ? error.message : String(error)
}

/** The `code` of a system or Postgres error. */
export function codeOf(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined
  return 'code' in error && typeof error.code === 'string' ? error.code : codeOf(error.cause)
}

/** An error's message and those of its causes, since the outermost is often only "fetch failed". */
export function causesOf(error: unknown): string {
  const own = messageOf(error) || (codeOf(error) ?? '')
  return error instanceof Error && error.cause instanceof Error && messageOf(error.cause) !== own
    ? `${own}: ${causesOf(error.cause)}`
    : own
}
