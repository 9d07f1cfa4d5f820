import { LONGEST_TIMER, onAbort } from './waiting.js'

export type Outcome<T> =
  { value: T } | { failure: 'timeout' | 'unreachable' | 'dropped'; cause: unknown }

/** Node's names for a connection that was made and then lost. Browsers do not say. */
const DROPPED = ['ECONNRESET', 'EPIPE', 'UND_ERR_SOCKET']
/** Node's own timers, which can run out before the caller's. */
const TIMED_OUT = ['UND_ERR_CONNECT_TIMEOUT', 'UND_ERR_HEADERS_TIMEOUT', 'UND_ERR_BODY_TIMEOUT']

/** Makes one request and runs `read` on its reply, both within `timeout`. */
export async function attempt<T>(
  send: (signal: AbortSignal) => Promise<Response>,
  read: (response: Response) => Promise<T>,
  timeout: number,
  signal: AbortSignal | undefined,
): Promise<Outcome<T>> {
  signal?.throwIfAborted()
  const controller = new AbortController()
  const forget = onAbort(signal, () => controller.abort(signal?.reason))
  const timer = setTimeout(
    () => controller.abort(new DOMException(`No answer in ${timeout} ms`, 'TimeoutError')),
    Math.min(timeout, LONGEST_TIMER),
  )
  let response: Response | undefined
  try {
    response = await send(controller.signal)
    return { value: await read(response) }
  } catch (cause) {
    signal?.throwIfAborted()
    if (controller.signal.aborted) return { failure: 'timeout', cause: controller.signal.reason }
    controller.abort()
    // Whatever goes wrong on the network, `fetch` reports it as a TypeError.
    if (!(cause instanceof TypeError)) throw cause
    const code = (cause.cause as { code?: string } | undefined)?.code ?? ''
    if (TIMED_OUT.includes(code)) return { failure: 'timeout', cause }
    return { failure: response || DROPPED.includes(code) ? 'dropped' : 'unreachable', cause }
  } finally {
    clearTimeout(timer)
    forget()
  }
}
