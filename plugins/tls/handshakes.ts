import type { Socket } from 'node:net'
import { addressKey } from '../limits/caller.js'

export interface HandshakeOptions {
  /** Does the handshake, which is what costs. */
  begin: (socket: Socket) => void
  /** Closes a connection whose turn has not come in time. */
  refuse: (socket: Socket) => void
  isTrusted: (address: string) => boolean
  patienceMs: number
}

const TICK_MS = 20
/** That is 100 a second for one address, and 1,000 for all. One costs about half a millisecond. */
const A_TICK = { address: 2, all: 20 }
/** An office behind one address can have this many at once. */
const BURST = 100

const BEGUN = 'handshakeBegun'

interface Caller {
  allowance: number
  /** In order of arrival. */
  waiting: Set<Socket>
}

/**
 * Decides when a connection gets its TLS handshake: not until it has sent something, and then with
 * each address taking turns. Until then it costs only its socket, so the bound on connections is this one's too.
 */
export class Handshakes {
  /** Those who are waiting or have lately been served, next turn first. */
  readonly #callers = new Map<string, Caller>()
  #allowance = A_TICK.all
  #ticker?: NodeJS.Timeout

  constructor(private readonly options: HandshakeOptions) {}

  add(socket: Socket): void {
    const { begin, refuse, isTrusted, patienceMs } = this.options
    const ip = socket.remoteAddress ?? ''
    if (isTrusted(ip)) return begin(socket)
    const key = addressKey(ip) ?? ip
    const timer = setTimeout(() => refuse(socket), patienceMs).unref()
    const leave = (): void => (
      clearTimeout(timer),
      void this.#callers.get(key)?.waiting.delete(socket)
    )
    socket
      .on('error', () => undefined)
      .once('close', leave)
      .once(BEGUN, leave)
    socket.once('readable', () => {
      if (socket.readableLength === 0) return void socket.destroy()
      const caller = this.#callers.get(key) ?? { allowance: BURST, waiting: new Set() }
      this.#callers.set(key, caller)
      caller.waiting.add(socket)
      this.#beginNext(caller)
      this.#ticker ??= setInterval(() => this.#tick(), TICK_MS).unref()
    })
  }

  #beginNext(caller: Caller): boolean {
    const [socket] = caller.waiting
    if (!socket || caller.allowance < 1 || this.#allowance < 1) return false
    caller.allowance--
    this.#allowance--
    socket.emit(BEGUN)
    if (!socket.destroyed) this.options.begin(socket)
    return true
  }

  #tick(): void {
    this.#allowance = A_TICK.all
    for (const [key, caller] of this.#callers) {
      caller.allowance += A_TICK.address
      if (caller.allowance < BURST) continue
      caller.allowance = BURST
      if (caller.waiting.size === 0) this.#callers.delete(key)
    }
    // One who is served goes to the back, and so comes round again in this loop.
    for (const [key, caller] of this.#callers) {
      if (this.#allowance < 1) break
      if (this.#beginNext(caller) && this.#callers.delete(key)) this.#callers.set(key, caller)
    }
    if (this.#callers.size > 0) return
    clearInterval(this.#ticker)
    this.#ticker = undefined
  }
}
