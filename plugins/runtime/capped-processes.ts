import { fork, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { setInterval, setTimeout as sleep } from 'node:timers/promises'
import { SIZES } from '../../machine.js'
import { builtFile } from '../../manifest.js'
import { serialQueue } from './serial-queue.js'

export type Overrun = 'crashed' | 'too-slow' | 'too-much-memory'

const HEAP_SHARE = 0.75
/** A decoder can touch about 10 MB in this time. */
const WATCH_MS = 10

/** A process's own memory, without the libraries that it shares. Only Linux says. */
function megabytesOf(pid?: number): number {
  try {
    return Number(/RssAnon:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024
  } catch {
    return 0
  }
}

/** What a file takes to read cannot be told from its size, so its process is watched. */
async function outgrows({ pid }: ChildProcess, mostMb: number, signal: AbortSignal): Promise<void> {
  for await (const watched of setInterval(WATCH_MS, pid, { signal }))
    if (megabytesOf(watched) > mostMb) return
}

interface Caps<Order> {
  patienceMs: number
  mostMb: number
  /** How long a process is kept for another order, after this one. Without it, not at all. */
  idleMs?: (order: Order) => number
  env?: Record<string, string>
}

/**
 * Reads what strangers made. Each file has a process to itself, so one that crashes, hangs or bloats it fails
 * alone. An idle process is let go, and its memory with it. The `pictures` gate bounds how many there are.
 */
export class CappedProcesses<Order extends object, Answer> {
  /** Each with the timer that will end it. */
  readonly #idle = new Map<ChildProcess, NodeJS.Timeout>()
  readonly #busy = new Set<ChildProcess>()
  readonly #inTurn = serialQueue()

  /** `program` is a file of the build, which calls `answerOrders`. */
  constructor(
    private readonly program: string,
    private readonly caps: Caps<Order>,
  ) {}

  get pids(): number[] {
    return [...this.#busy, ...this.#idle.keys()].flatMap((child) => child.pid ?? [])
  }

  /** Rejects only if the program cannot run, or throws. */
  run(order: Order): Promise<Answer | Overrun> {
    // A link's picture passes no gate, so on a machine with room for one decoder it waits here.
    return SIZES.decoders > 1 ? this.#ask(order) : this.#inTurn(() => this.#ask(order))
  }

  async #ask(order: Order): Promise<Answer | Overrun> {
    const child = [...this.#idle.keys()].at(-1) ?? this.#start()
    this.#forget(child)
    this.#busy.add(child)
    const over = new AbortController()
    const { signal } = over
    const answer = await Promise.race([
      once(child, 'message', { signal }).then(([it]) => it as Answer),
      once(child, 'exit', { signal }).then(([code]) => {
        if (code === null) return 'crashed' as const
        throw new Error(`${this.program} ended with code ${code}; are all packages installed?`)
      }),
      sleep(this.caps.patienceMs, 'too-slow' as const, { signal }),
      outgrows(child, this.caps.mostMb, signal).then(() => 'too-much-memory' as const),
      new Promise<never>((_, reject) => child.send(order, (error) => error && reject(error))),
    ]).finally(() => (over.abort(), this.#busy.delete(child)))

    // After any failure its state is in doubt.
    const idleMs = typeof answer !== 'string' && this.caps.idleMs?.(order)
    if (idleMs) this.#idle.set(child, setTimeout(() => this.#end(child), idleMs).unref())
    else child.kill('SIGKILL')
    return answer
  }

  close(): void {
    for (const child of [...this.#busy, ...this.#idle.keys()]) this.#end(child)
  }

  #start(): ChildProcess {
    // In a group of its own, so that Ctrl-C does not stop it before requests have drained. It reads
    // what strangers made, so it is given none of the server's secrets.
    const child = fork(builtFile(this.program), {
      execArgv: [
        '--expose-gc',
        // V8 then collects in time, and holds its heap to the cap where nothing can watch it.
        `--max-old-space-size=${Math.floor(HEAP_SHARE * this.caps.mostMb)}`,
        '--max-semi-space-size=8',
      ],
      detached: true,
      stdio: 'ignore',
      serialization: 'advanced',
      env: this.caps.env ?? {},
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
