import { deepStrictEqual } from 'node:assert/strict'
import { closeSync, openSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { ms, percent, printTable, times, whole } from '../figures.js'
import { compare } from '../load/wrk.js'
import { logIn, MILLION, send, startProgram, type Rig } from '../rig.js'
import { getOne, getPage, post, POSTERS, putRule, startUnhindered } from './work.js'

export async function againstBaselines(rig: Rig): Promise<void> {
  const env = { DATABASE_URL: await rig.database(MILLION) }
  const chirpy = await startUnhindered(env)
  const bare = await startProgram('baselines/bare.js', [], env)
  const usual = await startProgram('baselines/usual.js', [], env)
  for (const path of ['/api/chirps/77', '/api/chirps?sort=desc&limit=20&author_id=7']) {
    for (const { url } of [bare, usual])
      deepStrictEqual(await send(url + path), await send(chirpy.url + path))
  }

  const works = {
    'GET one chirp': getOne(MILLION),
    'GET an author’s page of 20': getPage,
    'POST a chirp': post(await logIn(chirpy, POSTERS)),
  }
  const throughput = []
  const latency = []
  for (const [name, work] of Object.entries(works)) {
    const at = ({ url }: { url: string }, connections = 64) => ({ ...work, url, connections })
    const { c, b, u } = await compare({ c: at(chirpy), b: at(bare), u: at(usual) })
    const alone = await compare({ c: at(chirpy, 1), b: at(bare, 1) })
    const rates = [c, b, u].map((it) => whole(it.perSecond))
    throughput.push([
      name,
      ...rates,
      times(c.perSecond, b.perSecond),
      times(c.perSecond, u.perSecond),
    ])
    const single = [ms(alone.c.p50Ms), ms(alone.b.p50Ms), times(alone.c.p50Ms, alone.b.p50Ms)]
    latency.push([name, ms(c.p99Ms), ms(u.p99Ms), ...single])
  }
  printTable(
    'Requests a second',
    ['Work', 'Chirpy', 'Bare', 'Usual', 'Against bare', 'Against usual'],
    throughput,
  )
  printTable(
    'Latency',
    ['Work', 'p99', 'Usual’s p99', 'One connection', 'Bare’s', 'Against bare'],
    latency,
  )
  await Promise.all([chirpy, bare, usual].map((server) => server.stop()))
}

export async function costs(rig: Rig): Promise<void> {
  const DATABASE_URL = await rig.database(MILLION)
  const logFile = join(rig.folder, 'requests.log')
  const log = openSync(logFile, 'w')
  const quiet = await startUnhindered({ DATABASE_URL })
  const logging = await startUnhindered({ DATABASE_URL, LOG_LEVEL: 'info' }, { log })
  const refusing = await startUnhindered({ DATABASE_URL: await rig.database(1000) })
  const match = 'GET /api/chirps/:id'
  await putRule(refusing, {
    name: 'one',
    match,
    per: 'ip',
    algorithm: 'token-bucket',
    limit: 1,
    window_seconds: 3600,
  })

  const work = getOne(MILLION)
  const measured = await compare({
    '200': { ...work, url: quiet.url },
    '200, logged to a file': { ...work, url: logging.url },
    '429': { ...work, url: refusing.url, refusals: true },
  })
  printTable(
    'GET one chirp',
    ['Reply', 'A second', 'Against a 200'],
    Object.entries(measured).map(([name, { perSecond }]) => [
      name,
      whole(perSecond),
      percent(perSecond, measured[200].perSecond),
    ]),
  )
  await Promise.all([quiet, logging, refusing].map((server) => server.stop()))
  closeSync(log)
  rmSync(logFile)
}
