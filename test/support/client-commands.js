import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { findProgram } from './programs.js'

const main = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url))
const script = findProgram('script')
const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`

/** The reason to skip a test that passes `terminal`, if there is one. */
export const terminalSkip = process.platform === 'linux' ? script.skip : 'needs util-linux’s script'

/** Runs the built command as a user with an empty home folder. */
export function clientCommands(t) {
  const home = mkdtempSync(join(tmpdir(), 'chirpy-home-'))
  t.teardown(() => rmSync(home, { recursive: true }))

  function start(args, { env, terminal } = {}) {
    const words = [process.execPath, main, ...args]
    const [program, ...rest] = terminal
      ? [script.path, '-qec', `exec ${words.map(quote).join(' ')}`, '/dev/null']
      : words
    const child = spawn(program, rest, { cwd: home, env: { HOME: home, ...env } })
    t.teardown(() => child.kill())
    const chunks = { stdout: [], stderr: [] }
    for (const name in chunks) child[name].on('data', (chunk) => chunks[name].push(chunk))
    // A command may exit without reading its input.
    child.stdin.on('error', () => {})
    const output = () => Buffer.concat(chunks.stdout).toString()
    const finished = once(child, 'close').then(([code]) => ({
      code,
      stdout: output(),
      stderr: Buffer.concat(chunks.stderr).toString(),
      bytes: Buffer.concat(chunks.stdout),
    }))
    return { child, output, finished }
  }

  function run(args, options = {}) {
    const { child, finished } = start(args, options)
    child.stdin.end(options.input)
    return finished
  }

  return { start, run, sessionFile: join(home, '.config/chirpy/session.json') }
}
