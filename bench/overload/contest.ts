import { chirpId } from '../../db/seed/crowd.js'
import { Callers, httpRequest, isGood, type Call } from '../load/callers.js'
import { MILLION, startChirpy, type Server } from '../rig.js'

export const SECONDS = 10

const anyChirp = (): number => chirpId(1 + Math.floor(Math.random() * MILLION))

export const pageRequest = (limit: number, token?: string): string =>
  httpRequest(`GET /api/chirps?sort=desc&limit=${limit}&max_id=${anyChirp()}`, { token })

/** Steady readers of pages, at an address of their own. */
export const readers = ({ url }: Server): Callers =>
  new Callers(url, () => pageRequest(20), '127.0.0.2')

/** Runs `scenario` on a new, warmed-up server with no rate limits. */
export async function withServer<Result>(
  settings: Record<string, string>,
  scenario: (server: Server) => Promise<Result>,
): Promise<Result> {
  const server = await startChirpy({ RATE_LIMITS: 'false', ...settings })
  await readers(server).capacity(16, 1)
  const result = await scenario(server)
  // Without shedding it may have minutes of work queued for callers long gone.
  process.kill(server.pid, 'SIGKILL')
  await server.stop()
  return result
}

export async function onAndOff<Result>(
  DATABASE_URL: string,
  scenario: (server: Server) => Promise<Result>,
): Promise<[on: Result, off: Result]> {
  return [
    await withServer({ DATABASE_URL }, scenario),
    await withServer({ DATABASE_URL, SHEDDING: 'false' }, scenario),
  ]
}

const NORMAL_MS = 250

/** How long after the flood's end calls were still failing or slow. */
export function recovery(calls: Call[], seconds: number): string {
  const lastBadMs = Math.max(
    0,
    ...calls.filter((call) => !isGood(call) || call.ms > NORMAL_MS).map((call) => call.atMs),
  )
  return lastBadMs > (seconds - 1) * 1000
    ? `over ${seconds} s`
    : `${(lastBadMs / 1000).toFixed(1)} s`
}
