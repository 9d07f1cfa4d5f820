// What the floods have in common.
import { once } from 'node:events'
import type { Readable } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { chirpId, CROWD_SIZE, crowdEmail } from '../../db/seed/index.js'
import { PASSWORD } from '../calls.js'
import { megabytes, type Row } from '../figures.js'
import { CHIRPS } from '../rig.js'
import { peakDuring, run, startChirpy, type Server, type Settings } from '../servers.js'
import { Callers, httpRequest, timeliness, type Call } from './callers.js'
import { ask } from './works.js'
import { wrk } from './wrk.js'

export const SECONDS = 10
export const NO_LIMITS = { RATE_LIMITS: 'false' }

const runLoad = (name: string, ...args: string[]) =>
  run(process.execPath, [fileURLToPath(new URL(`${name}.js`, import.meta.url)), ...args])

export const anyOf = (count: number): number => 1 + Math.floor(Math.random() * count)

export const pageRequest = (token?: string): string =>
  httpRequest(`GET /api/chirps?sort=desc&limit=20&max_id=${chirpId(anyOf(CHIRPS))}`, { token })

/** Steady readers of pages, at an address of their own. */
export const readers = ({ url }: Server): Callers => new Callers(url, pageRequest, '127.0.0.2')

export const loggingIn = ({ url }: Server): Callers =>
  new Callers(url, () => {
    const body = JSON.stringify({ email: crowdEmail(anyOf(CROWD_SIZE)), password: PASSWORD })
    return httpRequest('POST /api/login', { body })
  })

export type Flood = (server: Server, seconds: number) => Promise<unknown>

export const askingForPages: Flood = ({ url }, seconds) =>
  wrk({ ...ask(`'/api/chirps?sort=desc&limit=200'`), url, connections: 3000 }, seconds)

export const sendingSlowly: Flood = ({ url }, seconds) =>
  runLoad('idlers', url, '10000', `${seconds}`)

/** Begins `work` at a steady rate, whether or not earlier ones have ended. */
export const steadily = (
  perSecond: number,
  seconds: number,
  work: (at: number) => Promise<unknown>,
): Promise<unknown> =>
  Promise.allSettled(
    Array.from({ length: perSecond * seconds }, (_, at) =>
      sleep((1000 * at) / perSecond, at).then(work),
    ),
  )

/** What a member's reads come to during a flood, and the most memory that is used. */
export async function watchFlood(
  {
    server,
    tokens,
    megabytesNow,
  }: { server: Server; tokens: string[]; megabytesNow: () => number | Promise<number> },
  flood: Flood,
  seconds = SECONDS,
): Promise<Row> {
  const reading = runLoad('reader', server.url, `${seconds}`, ...tokens.slice(0, 10))
  await once(reading.child.stderr as Readable, 'data')
  const peak = await peakDuring(flood(server, seconds), megabytesNow)
  const [kept = [], anew = []] = JSON.parse((await reading).stdout) as Call[][]
  return {
    'Peak memory': megabytes(peak),
    ...timeliness(kept),
    'On a new connection each': Object.values(timeliness(anew)).join(', p99 '),
  }
}

/** Runs `scenario` on a new, warmed-up server, which has no rate limits unless `settings` say so. */
export async function withServer<Result>(
  settings: Settings,
  scenario: (server: Server) => Promise<Result>,
): Promise<Result> {
  const server = await startChirpy({ ...NO_LIMITS, ...settings })
  await new Callers(server.url, pageRequest).capacity(16, 1)
  // Without shedding it may have minutes of work queued for callers long gone.
  return scenario(server).finally(() => server.stop('SIGKILL'))
}
