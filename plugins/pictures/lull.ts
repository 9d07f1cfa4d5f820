import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'

const LULL_MS = 25_000

/**
 * Gives back the memory of pictures once none has passed for a while. Their buffers are outside V8's
 * heap, so an idle server would keep them until something else gave it cause to collect.
 */
export class Lull {
  onLull?: () => void
  #timer?: NodeJS.Timeout

  noteActivity(): void {
    this.#timer = this.#timer?.refresh() ?? setTimeout(() => this.#release(), LULL_MS).unref()
  }

  #release(): void {
    this.onLull?.()
    setFlagsFromString('--expose-gc')
    const collect = runInNewContext('gc') as () => void
    collect()
  }
}
