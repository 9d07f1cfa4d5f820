// A club on the cheapest machine. `BENCH_CGROUP` is the folder of a control group whose memory is limited to 512 MB.
import { copyFileSync, existsSync, readFileSync, rmSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import sharp from 'sharp'
import { seedMany } from '../../db/seed/index.js'
import { hashPassword } from '../../plugins/auth/passwords.js'
import { logIn, PASSWORD } from '../calls.js'
import { printTable, type Row } from '../figures.js'
import {
  askingForPages,
  loggingIn,
  NO_LIMITS,
  SECONDS,
  sendingSlowly,
  steadily,
  watchFlood,
  type Flood,
} from '../load/floods.js'
import { photograph } from '../load/photograph.js'
import { CHIRPS, inFolder, isChosen, type Rig } from '../rig.js'
import { startChirpy } from '../servers.js'
import { enrol, upload, useSite } from './members.js'

const MEMBERS = 500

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
  const cgroup = process.env.BENCH_CGROUP ?? ''
  if (!cgroup) throw new Error('Set BENCH_CGROUP to a control group with a limit of 512 MB')
  const [DATA_DIR, node] = [join(rig.folder, 'smallest'), join(rig.folder, 'node')]
  // With a copy, the server shares no pages with the load.
  copyFileSync(process.execPath, node)
  const isSeeded = existsSync(DATA_DIR)
  const tokens = await inFolder(DATA_DIR, async (sql, url) => {
    if (!isSeeded) {
      await seedMany(url, { chirps: CHIRPS, passwordHash: await hashPassword(PASSWORD) })
      await enrol(sql, MEMBERS)
    }
    return logIn(url, MEMBERS)
  })
  // The load has one address, and stands for many.
  const server = await startChirpy({ DATA_DIR, LOG_LEVEL: 'info', ...NO_LIMITS }, { cgroup, node })

  const site = { server, tokens, megabytesNow: () => groupMb(cgroup) }
  const rows: Row[] = []
  async function watch(name: string, flood: Flood, seconds?: number): Promise<void> {
    if (isChosen(name))
      rows.push({
        Load: name,
        ...(await watchFlood(site, flood, seconds)),
        Killed: killsIn(cgroup),
      })
  }

  async function busyClub(): Promise<void> {
    const [row] = await Promise.all([useSite(server, tokens, 1.44), loggingIn(server).offer(1, 80)])
    printTable('Members active at once', [row])
  }
  await watch(`${MEMBERS} members, with an upload every 5 s and a login every second`, busyClub, 60)

  const create = { width: 16_000, height: 12_000, channels: 3, background: 'teal' } as const
  const huge = await sharp({ create }).jpeg({ progressive: true }).toBuffer()
  const uploading = (picture: Buffer, perSecond: number) => () =>
    steadily(perSecond, SECONDS, (at) => upload(server, tokens[at], picture))
  const floods: Record<string, Flood> = {
    '200 logins a second': () => loggingIn(server).offer(200, SECONDS),
    '30 uploads a second': uploading(await photograph(), 30),
    'Progressive JPEGs of 192 megapixels': uploading(huge, 1),
    '3,000 connections ask for pages of 200': askingForPages,
    '10,000 send bodies slowly': sendingSlowly,
  }
  for (const [name, flood] of Object.entries(floods)) await watch(name, flood)
  await watch('All five floods at once', () =>
    Promise.all(Object.values(floods).map((flood) => flood(server, SECONDS))),
  )
  printTable('Chirpy, its helpers and Postgres together', rows)
  rmSync(node)
}
