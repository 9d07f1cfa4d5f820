import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { apiAt } from '#support/api.js'
import { checkout, temporaryFolder } from '#support/folders.js'
import { findProgram } from '#support/programs.js'
import { eventually } from '#support/waiting.js'

const MAIN = join(checkout, 'dist/cli/main.js')
const script = findProgram('script')
const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`

/** The reason to skip a test that passes `terminal`, if there is one. */
export const terminalSkip = process.platform === 'linux' ? script.skip : 'needs util-linux’s script'

/** Starts the built command, with `cwd` for a home. `finished` gives its exit code and output. */
export function startCommand(t, args, { main = MAIN, terminal, maxFiles, ...options } = {}) {
  const env = { HOME: options.cwd ?? temporaryFolder(t), ...options.env }
  const words = [process.execPath, ...process.execArgv, main, ...args]
  if (maxFiles) words.unshift('/bin/sh', '-c', `ulimit -n ${maxFiles}; exec "$@"`, 'sh')
  const [program, ...rest] = terminal
    ? [script.path, '-qec', `exec ${words.map(quote).join(' ')}`, '/dev/null']
    : words
  const child = spawn(program, rest, { cwd: env.HOME, ...options, env })
  // A command may exit without reading its input.
  child.stdin.on('error', () => {})
  const chunks = { stdout: [], stderr: [] }
  const output = {}
  for (const name in chunks) {
    child[name].on('data', (chunk) => chunks[name].push(chunk))
    const get = () => Buffer.concat(chunks[name]).toString()
    Object.defineProperty(output, name, { get, enumerable: true })
  }
  const finished = once(child, 'close').then(([code]) => ({
    code,
    ...output,
    bytes: Buffer.concat(chunks.stdout),
  }))
  const stop = (signal = 'SIGTERM') => (child.kill(signal), finished)
  t.teardown(() => stop())
  return { child, output, finished, stop }
}

export function runCommand(t, args, { input, ...options } = {}) {
  const { child, finished } = startCommand(t, args, options)
  child.stdin.end(input)
  return finished
}

/** Runs commands as one user, whose home folder starts empty. */
export function clientCommands(t) {
  const cwd = temporaryFolder(t)
  return {
    start: (args, options) => startCommand(t, args, { cwd, ...options }),
    run: (args, options) => runCommand(t, args, { cwd, ...options }),
    sessionFile: join(cwd, '.config/chirpy/session.json'),
  }
}

/** Starts `chirpy serve` on a free port, and adds the calls of `apiAt` once it is ready. */
export async function startServing(t, args = [], options = {}) {
  const env = { PORT: '0', DRAIN_SECONDS: '0', SHED_MAX_WAIT_MS: '20000', ...options.env }
  const command = startCommand(t, ['serve', ...args], { ...options, env })
  const address = () => /running at (https?:\/\/[^/]+)/.exec(command.output.stderr)?.[1]
  await eventually(() => address() || command.child.exitCode !== null, 60_000)
  if (!address()) throw new Error(`It did not start: ${(await command.finished).stderr}`)
  return { ...command, ...apiAt(address()) }
}

export const postgresPid = (dataDir) =>
  parseInt(readFileSync(join(dataDir, 'postgres/postmaster.pid'), 'utf8'))
