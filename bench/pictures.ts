import { writeFileSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { request } from 'node:http'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Media } from '../model/media.js'
import { make } from '../plugins/pictures/encode.js'
import { median, ms, percent, printTable, times, whole } from './figures.js'
import { summarise } from './load/callers.js'
import { photograph } from './load/photograph.js'
import { compare } from './load/wrk.js'
import { readers } from './overload/contest.js'
import {
  logIn,
  MILLION,
  runParts,
  send,
  startChirpy,
  startProgram,
  type Rig,
  type Server,
} from './rig.js'

const MEMBERS = 50
/** The process that checked their passwords has ended by then. */
const HASHER_GONE_MS = 25_000
const ROUNDS = 4
const ROUND_SECONDS = 8
/** The gate's queue has filled by then. */
const SETTLING_SECONDS = 6

async function prepare(DATABASE_URL: string, env = {}) {
  const server = await startChirpy({ DATABASE_URL, RATE_LIMITS: 'false', ...env })
  const tokens = await logIn(server, MEMBERS)
  const photo = await photograph()
  const form = new FormData()
  form.set('file', new Blob([photo]))
  const encoded = new Response(form)
  const body = Buffer.from(await encoded.arrayBuffer())
  let turn = 0
  const headers = () => ({
    'content-type': encoded.headers.get('content-type') ?? '',
    authorization: `Bearer ${tokens[turn++ % MEMBERS]}`,
  })

  /** Gives the status. As curl does, it stops sending once it is refused. */
  const upload = (): Promise<number> =>
    new Promise((resolve) => {
      const sent = request(`${server.url}/api/media`, {
        method: 'POST',
        headers: headers(),
        agent: false,
      })
      sent.on('response', ({ statusCode = 0 }) => (resolve(statusCode), sent.destroy()))
      sent.on('error', () => resolve(0)).end(body)
    })
  const uploadOne = (): Promise<Media> =>
    send(`${server.url}/api/media`, { method: 'POST', headers: headers(), body })
  return { server, photo, upload, uploadOne }
}

/** Of the server and the processes that it has started. */
async function familyMb({ pid }: Server): Promise<number> {
  // From /proc, since starting `ps` would stall the reads that this process is timing.
  const children = await readFile(`/proc/${pid}/task/${pid}/children`, 'utf8')
  const statuses = [pid, ...(children.match(/\d+/g) ?? [])].map((id) =>
    readFile(`/proc/${id}/status`, 'utf8').catch(() => ''),
  )
  const kibibytes = (await Promise.all(statuses)).map((text) =>
    Number(/VmRSS:\s+(\d+)/.exec(text)?.[1] ?? 0),
  )
  return (kibibytes.reduce((a, b) => a + b) * 1024) / 1e6
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now()
  await work()
  return performance.now() - start
}

async function one(rig: Rig): Promise<void> {
  const { server, photo, upload, uploadOne } = await prepare(await rig.database(MILLION))
  const path = join(rig.folder, 'photo.jpg')
  writeFileSync(path, photo)
  const [served, alone] = [[] as number[], [] as number[]]
  for (let round = 0; round < 15; round++) {
    served.push(
      await timed(async () => {
        if ((await upload()) !== 201) throw new Error('An upload was refused')
      }),
    )
    alone.push(await timed(() => make({ path, kind: 'jpeg', use: 'chirp' })))
  }
  printTable(
    `A 12-megapixel JPEG of ${whole(photo.length / 1000)} kB`,
    [
      'Upload to reply',
      'The same work in sharp alone',
      'Ratio',
      'The first, which starts a decoder',
    ],
    [
      [
        ms(median(served)),
        ms(median(alone)),
        times(median(served), median(alone)),
        ms(served[0] ?? NaN),
      ],
    ],
  )

  const { preview_url } = await uploadOne()
  const preview = Buffer.from(await (await fetch(server.url + preview_url)).arrayBuffer())
  writeFileSync(join(rig.folder, 'preview.jpg'), preview)
  const files = await startProgram('baselines/files.js', [rig.folder], {})
  const { chirpy, plain } = await compare({
    chirpy: { url: server.url, request: `return wrk.format('GET', '${preview_url}')` },
    plain: { url: files.url, request: `return wrk.format('GET', '/preview.jpg')` },
  })
  printTable(
    `A hot preview of ${whole(preview.length / 1000)} kB, at 64 connections`,
    ['Chirpy', '@fastify/static', 'Ratio'],
    [
      [
        `${whole(chirpy.perSecond)}/s`,
        `${whole(plain.perSecond)}/s`,
        times(chirpy.perSecond, plain.perSecond),
      ],
    ],
  )
  await Promise.all([server.stop(), files.stop()])
}

async function flood(rig: Rig): Promise<void> {
  const { server, upload } = await prepare(await rig.database(MILLION))
  await readers(server).capacity(16, 2)
  await sleep(HASHER_GONE_MS)
  let peakMb = 0
  const sampler = setInterval(
    () => void familyMb(server).then((mb) => (peakMb = Math.max(peakMb, mb))),
    500,
  )

  /** Uploads done a second after `skipped` seconds, beside steady reads. `offer` goes on until told. */
  async function measure(
    skipped: number,
    offer: (send: () => Promise<void>, isOver: () => boolean) => Promise<unknown>,
  ) {
    const [start, seconds] = [performance.now(), skipped + ROUND_SECONDS]
    const elapsed = (): number => (performance.now() - start) / 1000
    let done = 0
    const send = async (): Promise<void> => {
      if ((await upload()) === 201 && elapsed() > skipped && elapsed() <= seconds) done++
    }
    const [reads] = await Promise.all([
      readers(server).offer(100, seconds),
      offer(send, () => elapsed() > seconds),
    ])
    return { perSecond: done / ROUND_SECONDS, reads }
  }

  const rounds = []
  while (rounds.length < ROUNDS) {
    const calm = await measure(1, (send, isOver) =>
      Promise.all(
        Array.from({ length: 4 }, async () => {
          while (!isOver()) await send()
        }),
      ),
    )
    const flooded = await measure(SETTLING_SECONDS, async (send, isOver) => {
      const [start, sent] = [performance.now(), [] as Promise<void>[]]
      while (!isOver())
        await sleep(start + (sent.push(send()) * 100) / calm.perSecond - performance.now())
      await Promise.all(sent)
    })
    rounds.push({ capacity: calm.perSecond, ...flooded })
  }
  clearInterval(sampler)
  const capacity = rounds.reduce((sum, round) => sum + round.capacity, 0)
  const done = rounds.reduce((sum, round) => sum + round.perSecond, 0)
  const { share, p99Ms } = summarise(
    rounds.flatMap((round) => round.reads),
    1,
  )
  printTable(
    'Uploads at 10× capacity, beside 100 reads a second',
    ['Capacity', 'Done, of capacity', 'Reads in time', 'Their p99', 'Peak memory, with decoders'],
    [
      [
        `${(capacity / ROUNDS).toFixed(1)}/s`,
        percent(done, capacity),
        percent(share, 1),
        ms(p99Ms),
        `${whole(peakMb)} MB`,
      ],
    ],
  )
  await server.stop()
}

async function idleAround(DATABASE_URL: string, env: Record<string, string>): Promise<string[]> {
  const { server, uploadOne } = await prepare(DATABASE_URL, env)
  await sleep(60_000)
  const before = await familyMb(server)
  for (let n = 0; n < 30; n++) {
    const { url, preview_url } = await uploadOne()
    for (const path of [url, preview_url]) await (await fetch(server.url + path)).arrayBuffer()
  }
  await sleep(60_000)
  const after = await familyMb(server)
  await server.stop()
  return [Object.keys(env).join(' and ') || 'None', `${whole(before)} MB`, `${whole(after)} MB`]
}

async function idle(rig: Rig): Promise<void> {
  const url = await rig.database(MILLION)
  const environments = [{}, { MALLOC_ARENA_MAX: '1', MALLOC_MMAP_THRESHOLD_: '65536' }] as Record<
    string,
    string
  >[]
  printTable(
    'Idle memory, around 30 uploads that are each read',
    ['Settings', 'Before', 'A minute after'],
    await Promise.all(environments.map((env) => idleAround(url, env))),
  )
}

await runParts({ one, flood, idle })
