import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { temporaryFolder } from '#support/folders.js'
import { findProgram } from '#support/programs.js'
import { eventually, freePort } from '#support/waiting.js'

const { path, skip } = findProgram('pgbouncer')

export const skipWithoutPgBouncer = skip

/** Starts PgBouncer before the Postgres at `url`, until `t` ends. Returns the URL through it. */
export async function startPgBouncer(t, url, settings = {}) {
  const target = new URL(url)
  const folder = temporaryFolder(t)
  const [ini, users] = [join(folder, 'pgbouncer.ini'), join(folder, 'users')]
  const own = { listen_addr: '127.0.0.1', listen_port: await freePort(), unix_socket_dir: '' }
  const all = {
    ...own,
    auth_type: 'scram-sha-256',
    auth_file: users,
    pool_mode: 'session',
    ...settings,
  }
  const lines = Object.entries(all).map((pair) => pair.join(' = '))
  writeFileSync(users, `"${target.username}" "${target.password}"\n`)
  writeFileSync(
    ini,
    `[databases]\n* = host=127.0.0.1 port=${target.port}\n[pgbouncer]\n${lines.join('\n')}\n`,
  )
  chmodSync(folder, 0o755)

  // It refuses to be root.
  const child = spawn(path, [ini], { uid: process.getuid() || 65_534, cwd: '/' })
  t.teardown(() => child.kill('SIGKILL') && once(child, 'exit'))
  let output = ''
  child.stderr.on('data', (chunk) => (output = (output + chunk).slice(-4096)))
  await eventually(() => output.includes('process up'))
  target.port = own.listen_port
  return target.href
}
