// A club on the cheapest machine. `BENCH_CGROUP` is the folder of a control group whose memory is limited to 512 MB.
import { execFile } from 'node:child_process'
import { copyFileSync, existsSync, readFileSync, rmSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import sharp from 'sharp'
import { seedMany } from '../../db/seed/index.js'
import { startEmbedded } from '../../db/embedded/server.js'
import { hashPassword } from '../../plugins/auth/passwords.js'
import { percent, printTable, whole } from '../figures.js'
import { standBy } from '../load/bystander.js'
import { Callers, httpRequest, isGood } from '../load/callers.js'
import { photograph } from '../load/photograph.js'
import { sign } from '../load/tokens.js'
import { wrk } from '../load/wrk.js'
import { inFolder, loginBody, MILLION, PASSWORD, startChirpy, type Rig } from '../rig.js'
import { AS_SHIPPED, enrol, upload, useSite } from './members.js'

const MEMBERS = 500
const FLOOD_SECONDS = 10
const IDLERS = fileURLToPath(new URL('../load/idlers.js', import.meta.url))

/** The proportional set size of all its processes together. */
async function groupMb(cgroup: string): Promise<number> {
  const pids = (await readFile(join(cgroup, 'cgroup.procs'), 'utf8')).match(/\d+/g) ?? []
  const sums = pids.map((pid) => readFile(`/proc/${pid}/smaps_rollup`, 'utf8').catch(() => ''))
  const kibibytes = (await Promise.all(sums)).map((it) => Number(/Pss:\s+(\d+)/.exec(it)?.[1] ?? 0))
  return (1024 * kibibytes.reduce((a, b) => a + b, 0)) / 1e6
}

function killsIn(cgroup: string): string {
  const files = ['memory.events', 'memory.oom_control'].map((name) => join(cgroup, name))
  return /oom_kill (\d+)/.exec(readFileSync(files.find(existsSync) ?? '', 'utf8'))?.[1] ?? '?'
}

export async function smallest(rig: Rig): Promise<void> {
  const cgroup = process.env.BENCH_CGROUP
  if (!cgroup) throw new Error('Set BENCH_CGROUP to a control group with a limit of 512 MB')
  const [DATA_DIR, node] = [join(rig.folder, 'smallest'), join(rig.folder, 'node')]
  // With a copy, the server shares no pages with the load.
  copyFileSync(process.execPath, node)
  if (!existsSync(DATA_DIR)) {
    const postgres = await startEmbedded({ dataDir: DATA_DIR })
    await seedMany(postgres.url, { chirps: MILLION, passwordHash: await hashPassword(PASSWORD) })
    await inFolder(DATA_DIR, (sql) => enrol(sql, MEMBERS)).finally(() => postgres.stop())
  }
  // The load has one address, and stands for many.
  const settings = { ...AS_SHIPPED, DATA_DIR, RATE_LIMITS: 'false' }
  const server = await startChirpy(settings, { cgroup, node })
  const logins = () =>
    new Callers(server.url, () => httpRequest('POST /api/login', { body: loginBody(1) }))

  const rows: string[][] = []
  async function watch(name: string, seconds: number, work: () => Promise<unknown>) {
    let peakMb = 0
    const sample = async () => (peakMb = Math.max(await groupMb(cgroup ?? ''), peakMb))
    const sampler = setInterval(() => void sample(), 100)
    const read = () => httpRequest('GET /api/home?limit=20', { token: sign(1) })
    const [reads] = await Promise.all([standBy(server.url, read, 10, seconds), work()])
    clearInterval(sampler)
    const inTime = percent(reads.filter(isGood).length, reads.length)
    rows.push([name, `${whole(peakMb)} MB`, inTime, killsIn(cgroup ?? '')])
  }

  await watch(
    `${MEMBERS} members, with an upload every 5 s and a login every second`,
    60,
    async () => {
      const [figures] = await Promise.all([useSite(server, MEMBERS, 1.44), logins().offer(1, 80)])
      printTable('Members active at once', Object.keys(figures), [Object.values(figures)])
    },
  )

  const create = { width: 16_000, height: 12_000, channels: 3, background: 'teal' } as const
  const huge = await sharp({ create }).jpeg({ progressive: true }).toBuffer()
  const photo = await photograph()
  const uploads = (picture: Buffer, count: number) => () =>
    Promise.allSettled(
      Array.from({ length: count }, (_, at) =>
        sleep((1000 * FLOOD_SECONDS * at) / count).then(() => upload(server, at + 1, picture)),
      ),
    )
  const request = `return wrk.format('GET', '/api/chirps?sort=desc&limit=200')`
  const floods = {
    '200 logins a second': () => logins().offer(200, FLOOD_SECONDS),
    '30 uploads a second': uploads(photo, 30 * FLOOD_SECONDS),
    'Progressive JPEGs of 192 megapixels': uploads(huge, FLOOD_SECONDS),
    '3,000 connections ask for pages of 200': () =>
      wrk({ url: server.url, request, connections: 3000 }, FLOOD_SECONDS),
    '10,000 send bodies slowly': () =>
      promisify(execFile)(process.execPath, [
        IDLERS,
        server.url,
        '10000',
        `${FLOOD_SECONDS}`,
        'body',
      ]),
  }
  for (const [name, flood] of Object.entries(floods)) await watch(name, FLOOD_SECONDS, flood)
  await watch('All five floods at once', FLOOD_SECONDS, () =>
    Promise.all(Object.values(floods).map((flood) => flood())),
  )
  printTable(
    'Chirpy, its helpers and Postgres together',
    ['Load', 'Peak', 'A member’s reads in time', 'Killed by the kernel so far'],
    rows,
  )
  await server.stop()
  rmSync(node)
}
