import { setTimeout as sleep } from 'node:timers/promises'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { deadlineExceeded, tooSlow, type HttpError } from '../http/errors/http-error.js'
import { onEnd } from '../http/replies/reply-end.js'
import { routeOf } from '../http/requests/route.js'
import { plugin, repeat } from './plugin.js'

declare module 'fastify' {
  interface FastifyInstance {
    deadlines: Deadlines
  }
  interface FastifyRequest {
    deadline: Deadline
  }
  interface FastifyContextConfig {
    /** The time that a request has to arrive and be answered, in place of DEADLINE_SECONDS. */
    deadlineSeconds?: number
  }
}

const SWEEP_MS = 50
/** A connection that makes no progress for this many deadlines is closed. */
export const STALLED_DEADLINES = 3

/**
 * Whether a request's answer is still wanted. Fastify's `request.signal` and `handlerTimeout`
 * cannot say: they take the end of a request's body for a hang-up.
 */
class Deadline {
  /** The caller has hung up, or has been answered. */
  gone = false
  /** Its index among those in flight, or -1. */
  place = -1
  #controller?: AbortController

  constructor(
    readonly reply: FastifyReply,
    public at: number,
  ) {}

  get signal(): AbortSignal {
    this.#controller ??= new AbortController()
    if (this.gone) this.#controller.abort()
    return this.#controller.signal
  }

  end(): void {
    this.gone = true
    this.#controller?.abort()
  }
}

/** The requests in flight. One sweep serves them all, where a timer each would cost more. */
class Deadlines {
  draining = false
  // Not a Set: its outgrown tables keep finished requests alive, and double the time spent collecting.
  readonly #open: Deadline[] = []

  constructor(private readonly lengthMs: number) {}

  start(reply: FastifyReply): Deadline {
    const seconds = routeOf(reply.request).deadlineSeconds
    if (seconds) reply.request.raw.socket.setTimeout(STALLED_DEADLINES * seconds * 1000)
    const lengthMs = seconds ? seconds * 1000 : this.lengthMs
    const deadline = new Deadline(reply, performance.now() + lengthMs)
    deadline.place = this.#open.push(deadline) - 1
    onEnd(reply, () => {
      this.#remove(deadline)
      deadline.end()
    })
    if (this.draining) reply.header('connection', 'close')
    return deadline
  }

  sweep(): void {
    const now = performance.now()
    for (const deadline of this.#open.filter(({ at }) => at <= now)) {
      const isArriving = deadline.reply.request.raw.complete === false
      this.#expire(deadline, isArriving ? tooSlow : deadlineExceeded)
    }
  }

  expireWhere(test: (request: FastifyRequest) => boolean, error: HttpError): void {
    for (const deadline of this.#open.filter(({ reply }) => test(reply.request))) {
      this.#expire(deadline, error)
    }
  }

  /** Turns health to 503, and waits for the requests now in flight. Later ones are still served. */
  async drain(): Promise<void> {
    this.draining = true
    const inFlight = [...this.#open]
    while (inFlight.some((deadline) => deadline.place >= 0)) await sleep(SWEEP_MS)
  }

  #remove(deadline: Deadline): void {
    if (deadline.place < 0) return
    const last = this.#open.pop() as Deadline
    if (last !== deadline) this.#open[(last.place = deadline.place)] = last
    deadline.place = -1
  }

  #expire(deadline: Deadline, error: HttpError): void {
    this.#remove(deadline)
    // A reply that has begun is a download or a stream, and the socket's idle timeout governs it.
    if (deadline.reply.raw.headersSent || deadline.reply.sent) return
    deadline.end()
    void error.send(deadline.reply)
  }
}

export default plugin('deadlines', ['errors', 'workloads'], async (app) => {
  const deadlines = new Deadlines(app.config.deadlineSeconds * 1000)
  app.decorate('deadlines', deadlines)
  app.decorateRequest('deadline', null as never)

  repeat(app, SWEEP_MS, () => deadlines.sweep())
})
