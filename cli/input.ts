import { createInterface } from 'node:readline/promises'
import { legacyHookDecode } from '@exodus/bytes/encoding-lite.js'
import { MISREAD } from '../model/normalize.js'
import { Problem } from '../model/problem.js'
import { misuse } from './failure.js'

/** The server takes no larger body. */
const MAX_INPUT_BYTES = 64 * 1024

/** All of standard input as text, with Unix line ends and none at the end. */
export async function readInput(): Promise<string> {
  let bytes = Buffer.alloc(0)
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk as Buffer])
    if (bytes.length > MAX_INPUT_BYTES) throw new Problem('The input is over 64 kB')
  }
  const text = legacyHookDecode(bytes)
  if (MISREAD.test(text)) throw new Problem('The input is not UTF-8 text')
  return text.replace(/\r\n?/g, '\n').replace(/\n+$/, '')
}

/** Asks on a terminal, twice with `confirm`. Otherwise takes the one line that is piped in. */
export async function readPassword({ confirm = false } = {}): Promise<string> {
  const password = process.stdin.isTTY ? await prompt(confirm) : await readInput()
  if (password && !password.includes('\n')) return password
  misuse('Type the password when asked, or pipe it in as one line')
}

async function prompt(confirm: boolean): Promise<string> {
  // With no output, readline edits the line as usual and shows none of it.
  const terminal = createInterface({ input: process.stdin, terminal: true, historySize: 0 })
  terminal.on('SIGINT', () => {
    terminal.close()
    process.kill(process.pid, 'SIGINT')
  })
  const lines = terminal[Symbol.asyncIterator]()
  async function ask(question: string) {
    process.stderr.write(question)
    const line = await lines.next()
    process.stderr.write('\n')
    return line.done ? '' : line.value
  }

  try {
    const password = await ask('Password: ')
    if (!confirm || !password || password === (await ask('Password again: '))) return password
    misuse('The two passwords differ')
  } finally {
    terminal.close()
  }
}
