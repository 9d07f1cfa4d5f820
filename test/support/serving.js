import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { apiAt } from '#support/api.js'
import { eventually } from '#support/waiting.js'

export const checkout = fileURLToPath(new URL('../..', import.meta.url))

/** A folder that only its owner may enter, like root's home. */
export function temporaryFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), 'chirpy-test-'))
  t.teardown(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }))
  return folder
}

/** Starts the built command. `finished` gives its exit code and output. */
export function startCommand(
  t,
  args,
  { main = join(checkout, 'dist/cli/main.js'), ...options } = {},
) {
  const env = { HOME: options.cwd ?? temporaryFolder(t), ...options.env }
  const child = spawn(process.execPath, [main, ...args], { cwd: env.HOME, ...options, env })
  const output = { stdout: '', stderr: '' }
  for (const name in output) child[name].on('data', (chunk) => (output[name] += chunk))
  const finished = once(child, 'close').then(([code]) => ({ code, ...output }))
  const stop = (signal = 'SIGTERM') => (child.kill(signal), finished)
  t.teardown(() => stop())
  return { child, output, finished, stop }
}

export const runCommand = (t, args, options) => startCommand(t, args, options).finished

/** Starts `chirpy serve` on a free port, and adds the calls of `apiAt` once it is ready. */
export async function startServing(t, args = [], options = {}) {
  const env = { PORT: '0', DRAIN_SECONDS: '0', SHED_MAX_WAIT_MS: '20000', ...options.env }
  const command = startCommand(t, ['serve', ...args], { ...options, env })
  const address = () => /running at (http:\/\/[^/]+)/.exec(command.output.stderr)?.[1]
  await eventually(() => address() || command.child.exitCode !== null, 60_000)
  if (!address()) throw new Error(`It did not start: ${(await command.finished).stderr}`)
  return { ...command, ...apiAt(address()) }
}

export const postgresPid = (dataDir) =>
  parseInt(readFileSync(join(dataDir, 'postgres/postmaster.pid'), 'utf8'))
