import { fork, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { SIZES } from '../../machine.js'
import { builtFile } from '../../manifest.js'
import { serialQueue } from '../runtime/serial-queue.js'
import type { Answer } from './decoder-process.js'
import type { Order } from './encode.js'
import { outgrows } from './memory-watch.js'

type Outcome = Answer | 'crashed' | 'too-slow' | 'too-much-memory'

const PROGRAM = builtFile('plugins/pictures/decoder-process.js')

/** Makes glibc reuse one picture's memory for the next, where fresh pages would take a third of the time. A small machine needs it back. */
const MALLOC = {
  MALLOC_ARENA_MAX: '1',
  MALLOC_MMAP_THRESHOLD_: String(SIZES.isSmall ? 2 ** 17 : 32 * 2 ** 20),
  MALLOC_TRIM_THRESHOLD_: String(SIZES.isSmall ? 2 ** 17 : 128 * 2 ** 20),
}

/**
 * Each picture has a process to itself, so one that crashes or hangs its decoder fails alone. An idle
 * process is let go, and its memory with it. The `pictures` gate bounds how many there are.
 */
export class Decoders {
  /** Each with the timer that will end it. */
  readonly #idle = new Map<ChildProcess, NodeJS.Timeout>()
  readonly #busy = new Set<ChildProcess>()
  readonly #inTurn = serialQueue()

  constructor(
    private readonly patienceMs = 30_000,
    private readonly idleMs = 20_000,
    private readonly mostMb = SIZES.decoderMb,
  ) {}

  get pids(): number[] {
    return [...this.#busy, ...this.#idle.keys()].flatMap((child) => child.pid ?? [])
  }

  /** Rejects only if no decoder can be started. */
  run(order: Order): Promise<Outcome> {
    // A link's picture passes no gate, and where there is room for one decoder it must share that.
    return SIZES.decoders > 1 ? this.#decode(order) : this.#inTurn(() => this.#decode(order))
  }

  async #decode(order: Order): Promise<Outcome> {
    const child = [...this.#idle.keys()].at(-1) ?? this.#start()
    this.#forget(child)
    this.#busy.add(child)
    const over = new AbortController()
    const { signal } = over
    const answer = await Promise.race([
      once(child, 'message', { signal }).then(([it]) => it as Answer),
      once(child, 'exit', { signal }).then(([code]) => {
        if (code === null) return 'crashed' as const
        throw new Error(`The picture decoder ended with code ${code}; is sharp installed?`)
      }),
      sleep(this.patienceMs, 'too-slow' as const, { signal }),
      outgrows(child.pid, this.mostMb, signal).then(() => 'too-much-memory' as const),
      new Promise<never>((_, reject) => child.send(order, (error) => error && reject(error))),
    ]).finally(() => (over.abort(), this.#busy.delete(child)))

    // After any failure its state is in doubt, and HEIC's decoder never gives memory back.
    if (typeof answer === 'string' || order.kind === 'heic') child.kill('SIGKILL')
    else this.#idle.set(child, setTimeout(() => this.#end(child), this.idleMs).unref())
    return answer
  }

  close(): void {
    for (const child of [...this.#busy, ...this.#idle.keys()]) this.#end(child)
  }

  #start(): ChildProcess {
    // In a group of its own, so that Ctrl-C does not stop it before requests have drained. It reads
    // what strangers made, so it is given none of the server's secrets.
    const child = fork(PROGRAM, {
      execArgv: ['--expose-gc'].filter((flag) => process.allowedNodeEnvironmentFlags.has(flag)),
      detached: true,
      stdio: 'ignore',
      serialization: 'advanced',
      env: MALLOC,
    })
    child.on('exit', () => this.#forget(child)).on('error', () => this.#forget(child))
    child.unref()
    child.channel?.unref()
    return child
  }

  #end(child: ChildProcess): void {
    this.#forget(child)
    child.kill('SIGKILL')
  }

  #forget(child: ChildProcess): void {
    clearTimeout(this.#idle.get(child))
    this.#idle.delete(child)
  }
}
