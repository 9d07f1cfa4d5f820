import { damaged } from './envelope.js'

const NEWLINE = 10
/** Far above any row that Chirpy writes. Postgres holds a whole line in memory. */
const MAX_LINE_BYTES = 16 * 2 ** 20

/** Counts up to `most` line ends, and finds where the last of them is. */
export function scanLines(chunk: Buffer, most = Infinity): { count: number; end: number } {
  let [count, end] = [0, 0]
  for (let at; count < most && (at = chunk.indexOf(NEWLINE, end)) >= 0; count++) end = at + 1
  return { count, end }
}

/** Hands out a stream so many lines at a time, without splitting it into lines. */
export class LineReader {
  /** Lines handed out so far. */
  count = 0
  readonly #chunks: AsyncIterator<Buffer, unknown>
  #unread: Buffer = Buffer.alloc(0)

  constructor(content: AsyncIterable<Buffer>) {
    this.#chunks = content[Symbol.asyncIterator]()
  }

  async *take(lines: number): AsyncGenerator<Buffer> {
    const goal = this.count + lines
    let unfinishedBytes = 0
    while (this.count < goal) {
      if (await this.isAtEnd()) throw damaged('it ends early')
      const { count, end } = scanLines(this.#unread, goal - this.count)
      this.count += count
      const taken = this.count < goal ? this.#unread : this.#unread.subarray(0, end)
      this.#unread = this.#unread.subarray(taken.length)
      unfinishedBytes = count > 0 ? taken.length - end : unfinishedBytes + taken.length
      if (unfinishedBytes > MAX_LINE_BYTES) throw damaged('a line is over 16 MB')
      yield taken
    }
  }

  async isAtEnd(): Promise<boolean> {
    while (this.#unread.length === 0) {
      const next = await this.#chunks.next()
      if (next.done) return true
      this.#unread = next.value
    }
    return false
  }

  async close(): Promise<void> {
    await this.#chunks.return?.()
  }
}
