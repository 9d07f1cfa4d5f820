// Starting and stopping the programs under test, and reading their memory.
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { createServer, type AddressInfo, type Server as Listener } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import type { LimitRule } from '../model/limits.js'
import { PASSWORD, AS_OPERATOR, JWT_SECRET, send } from './calls.js'

const WORKING_TREE = fileURLToPath(new URL('../..', import.meta.url))

/** A server that migrates first backs up into its data folder, which must not be the developer's own. */
const XDG_DATA_HOME = mkdtempSync(join(tmpdir(), 'chirpy-bench-data-'))
process.on('exit', () => rmSync(XDG_DATA_HOME, { recursive: true, force: true }))

export const run = promisify(execFile)

export type Settings = Record<string, string>

export interface Server {
  url: string
  pid: number
  stop(signal?: NodeJS.Signals): Promise<unknown>
}

const running = new Set<Server>()
export const stopServers = (): Promise<unknown> =>
  Promise.all([...running].map((server) => server.stop()))

interface ProgramOptions {
  /** The built checkout that Chirpy runs from, if not this one. */
  checkout?: string
  /** The folder of a control group to run in. */
  cgroup?: string
  node?: string
}

/** Starts a compiled program that prints its address on stderr. `args[0]` is its path in dist/. */
export async function startProgram(
  [path = '', ...args]: string[],
  env: Settings,
  { cgroup, checkout = WORKING_TREE, node = process.execPath }: ProgramOptions = {},
): Promise<Server> {
  const script = `${cgroup ? 'echo $$ > "$0/cgroup.procs" && ' : ''}exec "$@"`
  const command = [node, join(checkout, 'dist', path), ...args]
  const child = spawn('/bin/sh', ['-c', script, cgroup ?? 'sh', ...command], {
    cwd: tmpdir(),
    env: { NODE_ENV: 'production', ...env },
    stdio: ['ignore', 'ignore', 'pipe'],
  })
  const exited = once(child, 'exit')
  let output = ''
  const url = await new Promise<string>((resolve, reject) => {
    void exited.then(() => reject(new Error(`${path} did not start: ${output}`)))
    child.stderr.on('data', (chunk) => {
      const address = /https?:\/\/[\d.]+:\d+/.exec((output += String(chunk)))?.[0]
      if (address) resolve(address)
    })
  })
  const stop: Server['stop'] = (signal) => (running.delete(server), child.kill(signal), exited)
  const server = { url, pid: child.pid ?? 0, stop }
  running.add(server)
  return server
}

export function startChirpy(settings: Settings, options?: ProgramOptions): Promise<Server> {
  const quiet = { PORT: '0', LOG_LEVEL: 'warn', DRAIN_SECONDS: '0' }
  const env = { XDG_DATA_HOME, JWT_SECRET, AUTH_PASSWORD: PASSWORD, ...quiet, ...settings }
  return startProgram(['cli/main.js', 'serve'], env, options)
}

/** Chirpy as shipped, with every default rule evaluated but too high to refuse. */
export async function startUnhindered(
  settings: Settings,
  options?: ProgramOptions,
): Promise<Server> {
  const server = await startChirpy(settings, options)
  const url = `${server.url}/admin/api/limits`
  for (const { name, ...rule } of await send<LimitRule[]>(url, AS_OPERATOR)) {
    const limit = rule.algorithm === 'sliding-log' ? 10_000 : 1e9
    const raised = { limit, burst: rule.burst && limit, premium_limit: rule.premium_limit && limit }
    const body = JSON.stringify({ ...rule, ...raised })
    await send(`${url}/${name}`, { ...AS_OPERATOR, method: 'PUT', body })
  }
  return server
}

export function runChirpy(
  args: string[],
  settings: Settings,
  checkout = WORKING_TREE,
): Promise<unknown> {
  const options = { cwd: tmpdir(), env: { XDG_DATA_HOME, ...settings } }
  return run(process.execPath, [join(checkout, 'dist/cli/main.js'), ...args], options)
}

/** Has a server of the benchmark's own listen on loopback, and gives its port. */
export async function listen(server: Listener): Promise<number> {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return (server.address() as AddressInfo).port
}

async function freePort(): Promise<string> {
  const server = createServer()
  const port = await listen(server)
  await once(server.close(), 'close')
  return String(port)
}

/** Settings for the built-in HTTPS on loopback, with the kind of key that Chirpy would order. */
export async function httpsSettings({ folder }: { folder: string }): Promise<Settings> {
  const [TLS_CERT, TLS_KEY] = [join(folder, 'tls.crt'), join(folder, 'tls.key')]
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=bench -addext subjectAltName=IP:127.0.0.1'
  await run('openssl', [...request.split(' '), '-out', TLS_CERT, '-keyout', TLS_KEY])
  const ports = { HTTPS_PORT: await freePort(), HTTP_PORT: await freePort() }
  const asOverHttp = { PRESET: 'bootdev', BACKUPS: 'false' }
  return { DOMAIN: '127.0.0.1', HOST: '127.0.0.1', TLS_CERT, TLS_KEY, ...ports, ...asOverHttp }
}

export function residentMb({ pid }: Server): number {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8')
  return (1024 * Number(/VmRSS:\s+(\d+)/.exec(status)?.[1])) / 1e6
}

/** The highest that `measure` gives while `work` goes on. */
export async function peakDuring(
  work: Promise<unknown>,
  measure: () => number | Promise<number>,
): Promise<number> {
  let peak = 0
  const sample = async () => (peak = Math.max(await measure(), peak))
  const sampler = setInterval(() => void sample(), 100)
  await work.finally(() => clearInterval(sampler))
  return peak
}
