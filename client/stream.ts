import type { StreamEvent, StreamQuery } from '../model/stream.js'
import { ApiError, GaveUpError } from './errors.js'
import type { CallOptions } from './retrying-fetch.js'
import { readEvents } from './server-events.js'
import type { Call } from './transport.js'
import { backoff, type Clock } from './waiting.js'

export interface StreamOptions extends Pick<CallOptions, 'signal' | 'timeout' | 'onRetry'> {
  /** Begin after this chirp, rather than now. */
  lastEventId?: number | string
  /** Milliseconds of silence after which the connection counts as lost. Default 40,000. */
  heartbeatTimeout?: number
  /** The longest wait before trying again, in milliseconds, unless the server asks. Default 30,000. */
  maxBackoff?: number
  /** Called each time a connection opens; `onRetry` is called each time one is lost or refused. */
  onOpen?: () => void
}

const EVENTS = ['chirp', 'delete', 'edit', 'notifications', 'update']
const MIN_WAIT = 1000

/** Yields events until `signal` aborts or the loop is left, resuming after each lost connection. */
export async function* followStream(
  open: (call: Call) => Promise<Response>,
  clock: Clock,
  options: StreamOptions & { extras?: StreamQuery },
): AsyncGenerator<StreamEvent, void> {
  const { signal, timeout, heartbeatTimeout = 40_000, maxBackoff = 30_000 } = options
  let lastId = options.lastEventId?.toString()
  let failures = 0
  while (!signal?.aborted) {
    let cause: unknown = new Error('The stream ended or fell silent')
    try {
      const headers = { accept: 'text/event-stream', ...(lastId && { 'last-event-id': lastId }) }
      const response = await open({ signal, timeout, headers, query: options.extras, attempts: 1 })
      let blocks = 0
      for await (const { event, data, id } of readEvents(response, heartbeatTimeout, signal)) {
        if (signal?.aborted) return
        // The opening block proves little: a server that fails after it must still be spared.
        if (blocks++ === 0) options.onOpen?.()
        else failures = 0
        lastId = id ?? lastId
        if (data && EVENTS.includes(event ?? '')) {
          yield { event, data: JSON.parse(data) as unknown } as StreamEvent
        }
      }
    } catch (error) {
      if (!signal?.aborted && !mayPass(error)) throw error
      cause = error
    }
    if (signal?.aborted) return

    const asked = cause instanceof GaveUpError ? cause.retryAfter : undefined
    const ownWait = Math.min(backoff(++failures, clock), maxBackoff)
    const wait = asked === undefined ? ownWait : Math.max(asked, MIN_WAIT)
    options.onRetry?.({ attempt: failures, wait, cause })
    await clock.sleep(wait, signal).catch(() => undefined)
  }
}

/** A busy server, a lost connection or a proxy's 502 may pass. A 4xx will not. */
function mayPass(error: unknown): boolean {
  if (error instanceof ApiError) return error.status >= 500
  return error instanceof GaveUpError || error instanceof TypeError
}
