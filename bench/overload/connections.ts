import { execFile } from 'node:child_process'
import { closeSync, openSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { connect } from '../../db/connection/connect.js'
import { ms, percent, printTable, whole } from '../figures.js'
import { standBy } from '../load/bystander.js'
import { httpRequest, isGood, summarise, type Call } from '../load/callers.js'
import type { Idling } from '../load/idlers.js'
import { luaList, wrk, type Load } from '../load/wrk.js'
import {
  httpsSettings,
  logIn,
  MILLION,
  residentMb,
  startChirpy,
  type Rig,
  type Server,
} from '../rig.js'
import { pageRequest, recovery } from './contest.js'

const SECONDS = 15
const SETTLING_SECONDS = 4
const READS_A_SECOND = 25
const AFTERMATH_SECONDS = 4
const MEMBERS = 500
const HOT_CHIRP = MILLION
const PAGE = '/api/chirps?sort=desc&limit=200'
const NO_LIMITS = { RATE_LIMITS: 'false' }
const IDLERS = fileURLToPath(new URL('../load/idlers.js', import.meta.url))

/** Runs for `SECONDS`, and gives the requests served each second, if it makes any. */
type Flood = (server: Server) => Promise<number | undefined>

const pages = (url: string, connections: number, keep: boolean): Load => ({
  url,
  connections,
  request: `return wrk.format('GET', '${PAGE}', { Connection = '${keep ? 'keep-alive' : 'close'}' })`,
})

const asking =
  (connections: number, keep = true): Flood =>
  async ({ url }) =>
    (await wrk(pages(url, connections, keep), SECONDS)).perSecond

const idling =
  (count: number, kind: Idling): Flood =>
  async ({ url }) =>
    void (await promisify(execFile)(process.execPath, [
      IDLERS,
      url,
      `${count}`,
      `${SECONDS}`,
      kind,
    ]))

const FEW_FILES = 1024

type Row = [name: string, flood: Flood, settings?: Record<string, string>, files?: number]

const FLOODS: Row[] = [
  ['1,000 kept', asking(1000)],
  ['3,000 kept', asking(3000)],
  ['3,000 reconnecting', asking(3000, false)],
  ['1,000 kept, no limits', asking(1000), NO_LIMITS],
  ['3,000 kept, no limits', asking(3000), NO_LIMITS],
  ['3,000 reconnecting, no limits', asking(3000, false), NO_LIMITS],
  ['10,000 silent', idling(10_000, 'nothing')],
  ['10,000 sending headers slowly', idling(10_000, 'headers')],
  ['10,000 sending bodies slowly', idling(10_000, 'body')],
  ['10,000 sending bodies slowly, no limits', idling(10_000, 'body'), NO_LIMITS],
  ['3,000 silent, with 1,024 files', idling(3000, 'nothing'), {}, FEW_FILES],
  ['3,000 kept, with 1,024 files', asking(3000), {}, FEW_FILES],
]

const HANDSHAKE_FLOODS: Row[] = [
  ['1,000 that shake hands and hang up', idling(1000, 'hellos')],
  ['10,000 that stall after their hello', idling(10_000, 'hello')],
  ['10,000 that stall halfway through it', idling(10_000, 'half a hello')],
]

const inTime = (calls: Call[]): string => percent(calls.filter(isGood).length, calls.length)

/** The bystander's reads, and with `posts` their posts too, during a flood and after it. */
async function watch(server: Server, flood: Flood, tokens: string[], posts = false) {
  // Several members take turns, so that none meets the default limits.
  let turn = 0
  const token = (): string | undefined => tokens[turn++ % tokens.length]
  const read = (): string => pageRequest(20, token())
  const post = (): string =>
    httpRequest('POST /api/chirps', { token: token(), body: '{"body":"Hello"}' })

  const flooding = flood(server)
  let peakMb = 0
  const sampler = setInterval(
    () => void residentMb(server).then((mb) => (peakMb = Math.max(peakMb, mb))),
    500,
  )
  await sleep(SETTLING_SECONDS * 1000)
  const seconds = SECONDS - SETTLING_SECONDS
  const during = Promise.all([
    standBy(server.url, read, READS_A_SECOND, seconds),
    standBy(server.url, post, READS_A_SECOND / 5, posts ? seconds : 0),
  ])
  const served = await flooding
  clearInterval(sampler)
  const after = await standBy(server.url, read, READS_A_SECOND, AFTERMATH_SECONDS)
  const [reads, posted] = await during
  const p99 = ms(summarise(reads, seconds).p99Ms)
  return {
    served,
    posted,
    cells: [inTime(reads), p99, `${whole(peakMb)} MB`, recovery(after, AFTERMATH_SECONDS)],
  }
}

const HEAD = ['Reads in time', 'Their p99', 'Peak memory', 'Normal after']

export const connectionFloods = (rig: Rig): Promise<void> => runFloods(rig, FLOODS)

export const tlsFloods = async (rig: Rig): Promise<void> =>
  runFloods(rig, [...FLOODS, ...HANDSHAKE_FLOODS], await httpsSettings(rig))

async function runFloods(rig: Rig, floods: Row[], https?: Record<string, string>): Promise<void> {
  const DATABASE_URL = await rig.database(MILLION)
  const plain = await startChirpy({ DATABASE_URL, ...NO_LIMITS })
  const tokens = await logIn(plain, 10)
  await plain.stop()
  const logFile = join(rig.folder, 'floods.log')
  const rows = []
  for (const [name, flood, settings, files] of floods) {
    if (!name.match(process.env.BENCH_FLOODS ?? '')) continue
    const log = openSync(logFile, 'w')
    const server = await startChirpy(
      { DATABASE_URL, LOG_LEVEL: 'info', ...settings, ...https },
      { log, maxFiles: files },
    )
    await wrk(pages(server.url, 16, true), 2)
    const capacity = settings === NO_LIMITS && (await wrk(pages(server.url, 16, true), 3)).perSecond
    const { served, cells } = await watch(server, flood, tokens)
    await server.stop()
    closeSync(log)
    const logged = (text: string): number => readFileSync(logFile, 'utf8').split(text).length - 1
    const share = served && capacity ? percent(served, capacity) : ''
    rows.push([
      name,
      ...cells,
      share,
      `${logged('"level":50')}`,
      `${logged('database is not answering')}`,
    ])
  }
  rmSync(logFile, { force: true })
  printTable(
    `Floods of connections from one address${https ? ' over TLS' : ''}, beside a member at another`,
    ['Flood', ...HEAD, 'Flood served, of capacity', 'Errors logged', 'Database lost'],
    rows,
  )
}

export async function hotChirp(rig: Rig): Promise<void> {
  const DATABASE_URL = await rig.database(MILLION)
  const server = await startChirpy({ DATABASE_URL, ...NO_LIMITS })
  const tokens = await logIn(server, MEMBERS + 1)
  const request = `
    local headers, action = { Authorization = 'Bearer ' .. tokens[math.random(#tokens)] }, math.random(3)
    if action == 1 then
      return wrk.format('POST', '/api/chirps', headers, '{"body":"Me too","reply_to_id":${HOT_CHIRP}}')
    end
    return wrk.format(action == 2 and 'PUT' or 'DELETE', '/api/chirps/${HOT_CHIRP}/like', headers)`
  const setup = `tokens = ${luaList(tokens.slice(1))}`
  const crowd: Flood = async ({ url }) =>
    (await wrk({ url, setup, request, connections: MEMBERS }, SECONDS)).perSecond
  const { served = 0, posted, cells } = await watch(server, crowd, tokens.slice(0, 1), true)
  await server.stop()

  const sql = connect(DATABASE_URL)
  const exact = await sql`
    select from chirps hot where id = ${HOT_CHIRP}
      and like_count = (select count(*) from likes where chirp_id = hot.id)
      and reply_count = (select count(*) from chirps where reply_to_id = hot.id)`
  await sql.end()
  printTable(
    `${MEMBERS} members like, unlike and answer one chirp, beside a member at another address`,
    ['Their actions a second', ...HEAD, 'Posts in time', 'Counts'],
    [[whole(served), ...cells, inTime(posted), exact.count ? 'exact' : 'wrong']],
  )
}
