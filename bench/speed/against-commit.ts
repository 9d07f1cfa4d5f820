import { deepStrictEqual } from 'node:assert/strict'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { CROWD_SIZE } from '../../db/seed/index.js'
import type { Chirp } from '../../model/chirps.js'
import { median, ms, printTable, times, whole } from '../figures.js'
import { compare } from '../load/wrk.js'
import { logIn, MILLION, residentMb, send, startChirpy, type Rig, type Server } from '../rig.js'
import { buildCommit, databaseOfCommit } from './commit.js'
import * as work from './work.js'

const ANY_PLACE = `math.random(20000, ${MILLION})`
const OLD_TIMELINE = `'/api/timeline?limit=20&max_id=' .. ${ANY_PLACE}`
const HOME = `'/api/v1/timelines/home?limit=20'`

const WORKS: Record<string, (tokens: string[]) => work.Work> = {
  'GET one chirp': () => work.getOne(MILLION),
  'GET one chirp, as a member': (tokens) =>
    work.timeline(tokens, 5, `'/api/chirps/' .. ${work.anyId(MILLION)}`),
  'GET one chirp, on one connection': () => ({ ...work.getOne(MILLION), connections: 1 }),
  'An author’s page of 20': () => work.getPage,
  'Timeline, following 5': (tokens) => work.timeline(tokens, 5),
  'Timeline, following 1,000': (tokens) => work.timeline(tokens, 1000),
  'An old page of an author': () => ({
    request: `return wrk.format('GET', '/api/chirps?sort=desc&limit=20&author_id=' .. math.random(${CROWD_SIZE}) .. '&max_id=' .. math.random(100000, ${MILLION}))`,
  }),
  'An old page of a timeline, following 5': (tokens) => work.timeline(tokens, 5, OLD_TIMELINE),
  'An old page, following 1,000': (tokens) => work.timeline(tokens, 1000, OLD_TIMELINE),
  'Mastodon’s home, following 5': (tokens) => work.timeline(tokens, 5, HOME),
  'Mastodon’s home, following 1,000': (tokens) => work.timeline(tokens, 1000, HOME),
  'Everyone’s newest 20': (tokens) => work.timeline(tokens, 5, `'/api/chirps?sort=desc&limit=20'`),
  // Last, since they write.
  'PUT a like': (tokens) => work.like(tokens, MILLION),
  'POST a chirp': work.post,
  'POST a chirp, on one connection': (tokens) => ({ ...work.post(tokens), connections: 1 }),
}

async function start(DATABASE_URL: string, checkout?: string) {
  const server = await work.startUnhindered({ DATABASE_URL }, { checkout })
  return { ...server, tokens: await logIn(server, work.POSTERS) }
}

export async function againstCommit(rig: Rig): Promise<void> {
  const earlier = await start(await databaseOfCommit(rig), buildCommit(rig))
  const today = await start(await rig.database(MILLION))
  const read = async ({ url, tokens }: typeof today) => {
    const headers = { authorization: `Bearer ${tokens[1]}` }
    const page = await send<Chirp[]>(`${url}/api/timeline`, { headers })
    return page.map(({ id, body, author, like_count }) => [id, body, author.handle, like_count])
  }
  deepStrictEqual(await read(today), await read(earlier))

  const rows = []
  for (const [name, workOf] of Object.entries(WORKS).filter(([name]) => work.isChosen(name))) {
    const { now, before } = await compare({
      now: { ...workOf(today.tokens), url: today.url },
      before: { ...workOf(earlier.tokens), url: earlier.url },
    })
    rows.push([
      name,
      whole(now.perSecond),
      whole(before.perSecond),
      times(now.perSecond, before.perSecond),
    ])
  }
  printTable('Requests a second', ['Work', 'Today', rig.commit, 'Ratio'], rows)
  await Promise.all([today.stop(), earlier.stop()])
}

/** Restarts on the embedded Postgres, to the first answer, and then the memory of idling. */
export async function footprintAgainstCommit(rig: Rig): Promise<void> {
  const contenders = [undefined, buildCommit(rig)].map((checkout, at) => ({
    checkout,
    DATA_DIR: join(rig.folder, `restart-${at}`),
    readyMs: [] as number[],
    server: undefined as Server | undefined,
  }))
  for (let round = 0; round <= 11; round++) {
    for (const it of contenders) {
      await it.server?.stop()
      const startedAt = performance.now()
      it.server = await startChirpy({ DATA_DIR: it.DATA_DIR }, it)
      await send(`${it.server.url}/api/chirps?limit=1`)
      if (round > 0) it.readyMs.push(performance.now() - startedAt)
      await sleep(500)
    }
  }
  await sleep(work.IDLE_MS)
  const servers = contenders.map(({ server }) => server as Server)
  const [now = 0, then = 0] = contenders.map(({ readyMs }) => median(readyMs))
  const [nowMb = 0, thenMb = 0] = await Promise.all(servers.map(residentMb))
  printTable(
    'An empty site, embedded Postgres included',
    ['Figure', 'Today', rig.commit, 'Ratio'],
    [
      ['Restart', ms(now), ms(then), times(now, then)],
      ['Idle memory', `${whole(nowMb)} MB`, `${whole(thenMb)} MB`, times(nowMb, thenMb)],
    ],
  )
  await Promise.all(servers.map((server) => server.stop()))
  for (const { DATA_DIR } of contenders) rmSync(DATA_DIR, { recursive: true })
}
