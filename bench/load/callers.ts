import { connect, type Socket } from 'node:net'
import { setImmediate as afterPendingIo, setTimeout as sleep } from 'node:timers/promises'
import { connect as connectSecurely, createSecureContext } from 'node:tls'
import { ms, percent, percentile, type Row } from '../figures.js'

const PATIENCE_MS = 1000
const GAVE_UP = 0
const CALLS_A_TURN = 32

export interface Call {
  /** When it was due, counted from the start of the load. */
  atMs: number
  /** 0 if no whole answer came in time. */
  status: number
  ms: number
}

const secureContext = createSecureContext()

/** A connection to a server of the benchmark's own, on loopback. Over TLS, it is a whole handshake each time. */
export function dial(url: string, localAddress?: string): Socket {
  const { protocol, port } = new URL(url)
  const place = { host: '127.0.0.1', port: Number(port), localAddress, noDelay: true }
  const socket =
    protocol === 'https:'
      ? connectSecurely({ ...place, secureContext, rejectUnauthorized: false })
      : connect(place)
  return socket.on('error', () => undefined)
}

export function httpRequest(
  route: string,
  { token, key, body = '' }: { token?: string; key?: string; body?: string } = {},
): string {
  const authorization = token ? `Authorization: Bearer ${token}\r\n` : ''
  const keyed = key ? `Idempotency-Key: ${key}\r\n` : ''
  return `${route} HTTP/1.1\r\nHost: localhost\r\n${authorization}${keyed}Content-Length: ${body.length}\r\n\r\n${body}`
}

/**
 * Callers who keep connections alive, open another when all are busy, and hang up after a second.
 * They speak HTTP by hand, since they share the cores with the server they measure.
 */
export class Callers {
  readonly #idle: Socket[] = []

  constructor(
    private readonly url: string,
    private readonly nextRequest: () => string,
    /** Binding to one gets slow once thousands of closed connections linger, so a flood gives none. */
    private readonly localAddress?: string,
    private readonly keepsAlive = true,
  ) {}

  /** Makes so many calls at once, and keeps their connections. */
  async open(count: number): Promise<void> {
    await Promise.all(Array.from({ length: count }, () => this.#call(performance.now(), 0)))
  }

  /** Calls at a steady rate, whether or not earlier calls have been answered. */
  async offer(perSecond: number, seconds: number): Promise<Call[]> {
    const calls: Promise<Call>[] = []
    const start = performance.now()
    while (calls.length < perSecond * seconds) {
      const atMs = (calls.length * 1000) / perSecond
      const earlyMs = start + atMs - performance.now()
      // A generator that has fallen behind must still send, and read its answers.
      if (earlyMs > 0) await sleep(earlyMs)
      else if (calls.length % CALLS_A_TURN === 0) await afterPendingIo()
      // Timed from when it was due, so that a late generator flatters nothing.
      calls.push(this.#call(start, atMs))
    }
    const finished = await Promise.all(calls)
    this.#hangUp()
    return finished
  }

  /** Answers a second when each of `concurrency` callers waits for one before asking again. */
  async capacity(concurrency: number, seconds: number): Promise<number> {
    const start = performance.now()
    let answered = 0
    const caller = async (): Promise<void> => {
      while (performance.now() - start < seconds * 1000) {
        if (isGood(await this.#call(performance.now(), 0))) answered++
      }
    }
    await Promise.all(Array.from({ length: concurrency }, caller))
    this.#hangUp()
    return (answered * 1000) / (performance.now() - start)
  }

  #hangUp(): void {
    for (const socket of this.#idle.splice(0)) socket.destroy()
  }

  #call(start: number, atMs: number): Promise<Call> {
    const socket = this.#idle.pop() ?? dial(this.url, this.localAddress)
    socket.write(this.nextRequest())
    return new Promise((resolve) => {
      const elapsed = (): number => performance.now() - start - atMs
      const finish = (status: number): void => {
        clearTimeout(patience)
        socket.removeAllListeners('data')
        if (status === GAVE_UP || !this.keepsAlive) socket.destroy()
        else this.#idle.push(socket)
        resolve({ atMs, status: elapsed() > PATIENCE_MS ? GAVE_UP : status, ms: elapsed() })
      }
      const patience = setTimeout(finish, Math.max(0, PATIENCE_MS - elapsed()), GAVE_UP)
      let [status, missing] = [0, 0]
      socket.on('data', (chunk) => {
        if (status === 0) {
          const head = chunk.toString('latin1', 0, chunk.indexOf('\r\n\r\n') + 4)
          status = Number(head.slice(9, 12))
          missing = head.length + Number(/content-length: (\d+)/.exec(head)?.[1] ?? 0)
        }
        if ((missing -= chunk.length) <= 0) finish(status)
      })
    })
  }
}

export const isGood = ({ status }: Call): boolean => status >= 200 && status < 300

/** Someone at an address of their own, who opens a connection for each call. */
export const standBy = (
  url: string,
  request: () => string,
  perSecond: number,
  seconds: number,
): Promise<Call[]> => new Callers(url, request, '127.0.0.2', false).offer(perSecond, seconds)

export function timeliness(reads: Call[]): Row {
  const waits = reads.filter(isGood).map((call) => call.ms)
  return {
    'Reads in time': percent(waits.length, reads.length),
    'Their p99': ms(percentile(waits, 99)),
  }
}
