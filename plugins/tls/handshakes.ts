import type { Socket } from 'node:net'
import { addressKey } from '../limits/caller.js'
import { FairQueue } from '../shedding/fair-queue.js'

interface HandshakeOptions {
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

interface Waiter {
  socket: Socket
  address: string
  patience: NodeJS.Timeout
}

/**
 * Decides when a connection gets its TLS handshake: not until it has sent something, and then with
 * each address taking turns. Until then it costs only its socket, so the bound on connections is this one's too.
 */
export class Handshakes {
  readonly #queue = new FairQueue<Waiter>()
  /** How much of its burst each address has used. It drains with each tick. */
  readonly #used = new Map<string, number>()
  #leftThisTick = A_TICK.all
  #ticker?: NodeJS.Timeout

  constructor(private readonly options: HandshakeOptions) {}

  add(socket: Socket): void {
    const { begin, refuse, isTrusted, patienceMs } = this.options
    const ip = socket.remoteAddress ?? ''
    if (isTrusted(ip)) return begin(socket)
    const address = addressKey(ip) ?? ip
    const patience = setTimeout(() => refuse(socket), patienceMs).unref()
    const waiter = { socket, address, patience }
    socket.on('error', () => undefined)
    socket.once('close', () => {
      clearTimeout(patience)
      this.#queue.remove(address, waiter)
    })
    socket.once('readable', () => {
      if (socket.readableLength === 0) return void socket.destroy()
      this.#queue.add(address, waiter)
      this.#beginSome()
      this.#ticker ??= setInterval(() => this.#tick(), TICK_MS).unref()
    })
  }

  #beginSome(): void {
    const usedBy = ({ address }: Waiter): number => this.#used.get(address) ?? 0
    while (this.#leftThisTick > 0) {
      const waiter = this.#queue.take((next) => (usedBy(next) < BURST ? 'oldest' : 'skip'))
      if (!waiter) return
      this.#used.set(waiter.address, usedBy(waiter) + 1)
      this.#leftThisTick--
      clearTimeout(waiter.patience)
      if (!waiter.socket.destroyed) this.options.begin(waiter.socket)
    }
  }

  #tick(): void {
    this.#leftThisTick = A_TICK.all
    for (const [address, used] of this.#used) {
      if (used > A_TICK.address) this.#used.set(address, used - A_TICK.address)
      else this.#used.delete(address)
    }
    this.#beginSome()
    if (this.#used.size > 0) return
    clearInterval(this.#ticker)
    this.#ticker = undefined
  }
}
