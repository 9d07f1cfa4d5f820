import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { connect } from 'node:net'
import { delimiter, join } from 'node:path'
import { eventually } from '#support/waiting.js'

const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']

/**
 * Finds an installed program by any of its names or paths. `skip` is for tap's test options:
 * the reason when the program is missing, which under CI is an error instead.
 */
export function findProgram(...names) {
  const path = names
    .flatMap((name) => (name.startsWith('/') ? [name] : folders.map((it) => join(it, name))))
    .find((candidate) => existsSync(candidate))
  const skip = path ? false : `${names[0]} is not installed`
  if (skip && process.env.CI === 'true') throw new Error(`${skip}, and CI skips no test`)
  return { path, skip }
}

/** Runs a program until `t` ends or `stop` is called, and resolves once it listens on `port`. */
export async function startDaemon(t, path, args, { port, ...options }) {
  const child = spawn(path, args, options)
  const daemon = { output: '', stop: () => (child.kill('SIGKILL'), exited) }
  const exited = once(child, 'exit')
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (it) => (daemon.output += it))
  t.teardown(daemon.stop)
  await eventually(async () => {
    const socket = connect(port, '127.0.0.1')
    return once(socket, 'connect').finally(() => socket.destroy())
  }, 60_000)
  return daemon
}

/** Whether a process exists, and is not merely waiting to be reaped. */
export const isRunning = (pid) =>
  /^[^Z]/.test(spawnSync('ps', ['-o', 'stat=', '-p', pid], { encoding: 'utf8' }).stdout)
