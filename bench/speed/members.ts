// How many members can be active at once, on a server as it is shipped.
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { cpus } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { withConnection } from '../../db/bulk/loading.js'
import { chirpId, CROWD_SIZE, wordOfRank } from '../../db/seed/index.js'
import type { Media } from '../../model/media.js'
import type { Stats } from '../../model/stats.js'
import { ms, percentile, printTable, whole } from '../figures.js'
import { Callers, httpRequest, isGood } from '../load/callers.js'
import type { Listening, Totals } from '../load/listeners.js'
import { photograph } from '../load/photograph.js'
import { JWT_SECRET, sign } from '../load/tokens.js'
import { MILLION, OPERATOR, residentMb, send, startChirpy, type Rig } from '../rig.js'
import { buildCommit, databaseOfCommit } from './commit.js'

const CROWDS = (process.env.BENCH_MEMBERS ?? '5000,10000').split(',').map(Number)
const WARM_UP_SECONDS = 15
const SECONDS = 60
const FOLLOWS = 100
const UPLOADS_AN_HOUR = 0.15

const anyOf = (count: number): number => 1 + Math.floor(Math.random() * count)
const recent = (): number => chirpId(MILLION + 1 - anyOf(1000))
const words = (): string => Array.from({ length: 10 }, () => wordOfRank(anyOf(1000))).join(' ')

/** What each member does in an hour, besides uploading. */
const mixOf = (
  previews: string[],
): [times: number, request: () => [route: string, body?: object]][] => [
  [60, () => ['GET /api/timeline?limit=20&reposts=true']],
  [60, () => [`GET ${previews[anyOf(previews.length) - 1]}`]],
  [15, () => [`GET /api/chirps/${recent()}/thread`]],
  [15, () => ['GET /api/notifications?limit=20']],
  [12, () => [`PUT /api/chirps/${recent()}/like`]],
  [2, () => ['POST /api/chirps', { body: words() }]],
  [1, () => ['POST /api/chirps', { body: words(), reply_to_id: recent() }]],
]

/** Adds members up to `count`, each of whom follows 100. */
const enrol = (url: string, count: number): Promise<unknown> =>
  withConnection(url, (sql) =>
    sql.unsafe(`
      insert into users (email, email_key, handle) select n, n, 'member' || n from generate_series(${CROWD_SIZE + 1}, ${count}) n;
      delete from follows;
      insert into follows select id, 1 + (id + step * 13) % ${CROWD_SIZE} from users, generate_series(1, ${FOLLOWS}) step;
      update users set following_count = ${FOLLOWS}, follower_count = (select count(*) from follows where target_id = users.id);
      analyze users, follows`),
  )

/** Milliseconds that the machine's cores have been at work. */
const busyMs = (): number =>
  cpus().reduce((sum, { times }) => sum + times.user + times.sys + times.irq, 0)

interface Crowd {
  count: number
  /** Runs `--commit` instead of the working tree. */
  isEarlier?: boolean
  isSilent?: boolean
}

async function measure(rig: Rig, { count, isEarlier, isSilent = false }: Crowd): Promise<string[]> {
  const photo = await photograph()
  const checkout = isEarlier ? buildCommit(rig) : undefined
  const DATABASE_URL = await (isEarlier ? databaseOfCommit(rig) : rig.database(MILLION))
  await enrol(DATABASE_URL, count)
  const server = await startChirpy(
    {
      DATABASE_URL,
      JWT_SECRET,
      MAX_STREAMS: String(count),
      LOG_LEVEL: 'info',
    },
    { checkout },
  )
  const tokens = Array.from({ length: count }, (_, at) => sign(at + 1))
  const anyToken = () => tokens[anyOf(count) - 1]
  const body = new FormData()
  body.set('file', new Blob([photo]))
  const upload = () =>
    send<Media>(`${server.url}/api/media`, {
      method: 'POST',
      body,
      headers: { authorization: `Bearer ${anyToken()}` },
    })
  const previews = []
  while (previews.length < 10) previews.push((await upload()).preview_url)

  const listeners = fork(new URL('../load/listeners.js', import.meta.url))
  const ask = async (message: object) => (
    listeners.send(message),
    ((await once(listeners, 'message')) as [Totals])[0]
  )
  await ask({
    port: Number(new URL(server.url).port),
    tokens,
    newestId: chirpId(MILLION),
    hasUpdates: !checkout || existsSync(join(checkout, 'model/updates.ts')),
    isSilent,
  } satisfies Listening)

  const deck = mixOf(previews).flatMap(([times, request]) =>
    Array.from({ length: times }, () => request),
  )
  const callers = new Callers(server.url, () => {
    const [route = '', fields] = deck[anyOf(deck.length) - 1]?.() ?? []
    return httpRequest(route, {
      token: anyToken(),
      body: fields && JSON.stringify(fields),
    })
  })
  const perSecond = (count * deck.length) / 3600
  const uploads: Promise<unknown>[] = []
  const uploader = setInterval(
    () => uploads.push(upload().catch(() => undefined)),
    3_600_000 / (count * UPLOADS_AN_HOUR),
  )
  const tally = async () => ({ ...(await ask({})), busyMs: busyMs() })
  const warmed = sleep(WARM_UP_SECONDS * 1000).then(tally)
  const calls = (await callers.offer(perSecond, WARM_UP_SECONDS + SECONDS)).filter(
    ({ atMs }) => atMs >= WARM_UP_SECONDS * 1000,
  )
  const [first, last] = [await warmed, await tally()]
  const rateOf = (name: keyof typeof last): number => (last[name] - first[name]) / SECONDS
  clearInterval(uploader)
  const failed =
    calls.filter((call) => !isGood(call)).length +
    (await Promise.all(uploads)).filter((it) => !it).length

  const { totals } = await send<Stats>(`${server.url}/admin/api/stats`, {
    headers: { authorization: OPERATOR },
  })
  const memory = await residentMb(server)
  listeners.disconnect()
  await server.stop()
  const latencies = [50, 99].map((rank) =>
    ms(
      percentile(
        calls.map((call) => call.ms),
        rank,
      ),
    ),
  )
  return [
    `${whole(count)}${isEarlier ? `, on ${rig.commit}` : ''}${isSilent ? ', only listening' : ''}`,
    whole(perSecond),
    whole(rateOf('answered')),
    `${(rateOf('bytes') / 1e6).toFixed(1)} MB`,
    (rateOf('busyMs') / 1000).toFixed(2),
    ...latencies,
    whole(totals.shed),
    whole(failed),
    whole(count - last.open),
    `${whole(memory)} MB`,
  ]
}

async function compare(rig: Rig, crowds: Crowd[]): Promise<void> {
  const rows = []
  for (const crowd of crowds) rows.push(await measure(rig, crowd))
  // prettier-ignore
  const head = [
    'Members', 'Requests a second', 'Prompted ones', 'Streamed a second', 'Cores busy', 'Median', 'p99', 'Shed',
    'Failed or late', 'Streams lost', 'Memory',
  ]
  printTable('Members active at once', head, rows)
}

export const members = (rig: Rig): Promise<void> =>
  compare(
    rig,
    CROWDS.map((count) => ({ count })),
  )

/** What open pages cost, against `--commit`. */
export function pagesAgainstCommit(rig: Rig): Promise<void> {
  const [count = 0] = CROWDS
  return compare(rig, [
    { count },
    { count, isEarlier: true },
    { count, isEarlier: true, isSilent: true },
  ])
}
