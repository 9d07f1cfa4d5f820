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
    // The inspector's collection also shrinks the heap, and opens no port. Node may be built without it.
    import('node:inspector').then(
      ({ Session }) => {
        const session = new Session()
        session.connect()
        session.post('HeapProfiler.collectGarbage', () => setImmediate(() => session.disconnect()))
      },
      () => undefined,
    )
  }
}
