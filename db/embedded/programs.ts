import { spawn, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import * as fs from 'node:fs'
import { join } from 'node:path'
import { SIZES } from '../../machine.js'
import { Problem } from '../../model/problem.js'
import { findBinaries } from './binaries.js'

/** Asked each time, since a command under sudo becomes the service's user. */
const isRoot = (): boolean => process.getuid?.() === 0

/** Postgres refuses to be root. This id belongs to no account, so no other program shares it. */
const serverUid = (): number | undefined => (isRoot() ? 60_817 : undefined)
/** initdb alone insists on a user with a name. */
const nobodyUid = (): number | undefined => (isRoot() ? 65_534 : undefined)

/** Postgres needs these though they may hold nothing, and some copying tools leave them out. */
const EMPTY_FOLDERS = [
  ...['pg_commit_ts', 'pg_dynshmem', 'pg_notify', 'pg_replslot', 'pg_serial', 'pg_snapshots'],
  ...['pg_stat', 'pg_stat_tmp', 'pg_subtrans', 'pg_tblspc', 'pg_twophase'],
  ...['pg_logical', 'pg_logical/mappings', 'pg_logical/snapshots'],
  ...['pg_multixact', 'pg_multixact/members', 'pg_multixact/offsets'],
  ...['pg_wal', 'pg_wal/archive_status', 'pg_wal/summaries'],
]

const MAX_KEPT_OUTPUT = 4096

export interface Running {
  child: ChildProcess
  exited: Promise<unknown>
  /** The line of its output that best says why it stopped. */
  complaint(): string
}

let binaries: string | undefined

function run(program: string, cluster: string, args: string[], uid: number | undefined): Running {
  binaries ??= findBinaries(serverUid())
  const folder = fs.openSync(cluster, 'r')
  // Through an inherited descriptor, it reaches a folder inside root's closed home.
  const data = isRoot() && process.platform === 'linux' ? '/proc/self/fd/3' : cluster
  const child = spawn(join(binaries, program), ['-D', data, ...args], {
    uid,
    gid: uid,
    cwd: '/',
    env: { LC_ALL: 'C' },
    // In a group of its own, so that Ctrl-C does not stop it before requests have drained.
    detached: true,
    stdio: ['ignore', 'ignore', 'pipe', folder],
  })
  fs.closeSync(folder)
  let output = ''
  child.stderr?.on('data', (chunk) => (output = `${output}${chunk}`.slice(-MAX_KEPT_OUTPUT)))
  return {
    child,
    exited: once(child, 'close').catch((error) => (output += `error: ${error}`)),
    complaint: () =>
      /(?:FATAL|PANIC|error):\s+(.*)/.exec(output)?.[1] ?? output.trim().split('\n').at(-1) ?? '',
  }
}

function giveTo(uid: number | undefined, folder: string): void {
  if (uid === undefined || fs.statSync(folder).uid === uid) return
  // The folder itself comes last, so that an interrupted change is taken up again.
  for (const path of [...fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }), '']) {
    fs.lchownSync(join(folder, path), uid, uid)
  }
}

/** In force at each start on a small machine, wherever the folder was made. */
const FRUGAL = {
  shared_buffers: `${SIZES.postgresCacheMb}MB`,
  work_mem: '2MB',
  maintenance_work_mem: '16MB',
  autovacuum_max_workers: 1,
  max_parallel_workers: 0,
  max_logical_replication_workers: 0,
}

/** Makes the cluster beside its place and moves it in whole, so a crash leaves no half of one. */
export async function initialise(cluster: string, durable: boolean): Promise<void> {
  const partial = `${cluster}.new`
  fs.rmSync(partial, { recursive: true, force: true })
  fs.mkdirSync(partial, { mode: 0o700 })
  giveTo(nobodyUid(), partial)
  const args = [
    '--username=chirpy',
    '--auth-local=trust',
    '--auth-host=reject',
    '--encoding=UTF8',
    '--locale-provider=builtin',
    '--builtin-locale=C.UTF-8',
    // Handing reads to other processes doubles a search's time when the pages are in memory anyway.
    '--set=io_method=sync',
    durable ? `--set=shared_buffers=${Math.max(128, SIZES.postgresCacheMb)}MB` : '--no-sync',
  ]
  const initdb = run('initdb', partial, args, nobodyUid())
  await initdb.exited
  if (initdb.child.exitCode !== 0) {
    throw new Problem(
      `Cannot create the database (${initdb.complaint()}); check the data folder, or set DATABASE_URL`,
    )
  }
  fs.renameSync(partial, cluster)
}

export function launch(cluster: string, durable: boolean): Running {
  giveTo(serverUid(), cluster)
  for (const path of EMPTY_FOLDERS.map((name) => join(cluster, name))) {
    if (fs.existsSync(path)) continue
    fs.mkdirSync(path, { mode: 0o700 })
    giveTo(serverUid(), path)
  }
  fs.chmodSync(cluster, 0o700)
  const settings = {
    listen_addresses: '',
    port: 5432,
    unix_socket_directories: '.',
    unix_socket_permissions: '0700',
    log_min_error_statement: 'panic',
    // `readComplaint` goes by the error code.
    log_line_prefix: '%e ',
    fsync: durable,
    ...(SIZES.isSmall && FRUGAL),
  }
  const args = Object.entries(settings).map(([name, value]) => `--${name}=${value}`)
  return run('postgres', cluster, args, serverUid())
}

/** Stops `child`, and removes `doomedFolder`, should this process be killed outright. */
export function guard(child: ChildProcess, doomedFolder = ''): void {
  if (child.pid === undefined) return
  const script = 'read _; kill -INT "$0"; [ -z "$1" ] || { sleep 2; rm -rf "$1"; }'
  const watchdog = spawn('/bin/sh', ['-c', script, String(child.pid), doomedFolder], {
    cwd: '/',
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  })
  child.once('exit', () => watchdog.kill('SIGKILL'))
}
