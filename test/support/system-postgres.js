import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { randomBytes } from 'node:crypto'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { connect } from '#dist/db/connection/connect.js'
import { findProgram } from '#support/programs.js'
import { freePort } from '#support/waiting.js'

const { path, skip } = findProgram('/usr/lib/postgresql/15/bin/postgres')

/** For tap's test options: `t.test('…', { skip: skipWithoutSystemPostgres }, …)`. */
export const skipWithoutSystemPostgres = skip

/** Postgres refuses to be root, so root runs it as `nobody`. */
const uid = process.getuid() === 0 ? 65_534 : undefined
const asServer = { uid, gid: uid, cwd: '/', env: { LC_ALL: 'C' } }

/**
 * Starts Debian's Postgres 15 on loopback, in a folder that is removed when test `t` ends. `url` is
 * an empty database and `createDatabase` makes another; their owner is no superuser, as on a hosted
 * Postgres. `stop` and `start` keep the port and the data.
 */
export async function startSystemPostgres(t) {
  const folder = mkdtempSync(join(tmpdir(), 'chirpy-postgres-'))
  const [data, passwordFile] = [join(folder, 'data'), join(folder, 'password')]
  const password = randomBytes(12).toString('hex')
  const port = await freePort()
  const urlOf = (user, database) => `postgres://${user}:${password}@127.0.0.1:${port}/${database}`
  let server
  let databases = 0
  const quit = () => server.kill('SIGQUIT')

  async function start() {
    const settings = ['-h', '127.0.0.1', '-p', `${port}`, '-k', '', '--fsync=off']
    const stdio = ['ignore', 'ignore', 'pipe']
    server = spawn(path, ['-D', data, ...settings], { ...asServer, stdio })
    process.once('exit', quit)
    let output = ''
    await new Promise((resolve, reject) => {
      server.once('error', reject)
      server.once('exit', () => reject(new Error(`Postgres did not start:\n${output}`)))
      server.stderr.on('data', (text) => {
        output = output.slice(-4096) + text
        if (output.includes('ready to accept connections')) resolve()
      })
    })
  }

  async function stop() {
    process.off('exit', quit)
    if (!server || server.exitCode !== null || server.signalCode !== null) return
    server.kill('SIGINT')
    await once(server, 'exit')
  }

  async function administer(statement, database = 'postgres') {
    const sql = connect(urlOf('postgres', database))
    await sql.unsafe(statement).finally(() => sql.end())
  }

  async function createDatabase() {
    const name = `chirpy_${++databases}`
    await administer(`create database ${name} owner chirpy`)
    return urlOf('chirpy', name)
  }

  t.teardown(() => stop().finally(() => rmSync(folder, { recursive: true, force: true })))
  writeFileSync(passwordFile, password)
  if (uid) for (const it of [folder, passwordFile]) chownSync(it, uid, uid)
  const access = ['--username=postgres', '--auth=scram-sha-256', `--pwfile=${passwordFile}`]
  const options = ['-D', data, '--encoding=UTF8', '--no-sync', ...access]
  await promisify(execFile)(join(dirname(path), 'initdb'), options, asServer)
  await start()
  await administer(`create role chirpy login password '${password}'`)
  return { url: await createDatabase(), createDatabase, administer, start, stop }
}
