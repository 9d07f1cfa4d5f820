// How many members can be active at once, on a server as it is shipped.
import { fork } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { cpus } from 'node:os'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Sql } from 'postgres'
import { withConnection } from '../../db/bulk/loading.js'
import { chirpId, CROWD_SIZE, wordOfRank } from '../../db/seed/index.js'
import type { Media } from '../../model/media.js'
import type { Stats } from '../../model/stats.js'
import { megabytes, ms, printTable, spread, whole, type Row } from '../figures.js'
import { Callers, httpRequest, isGood } from '../load/callers.js'
import { anyOf } from '../load/floods.js'
import type { Listening, Totals } from '../load/listeners.js'
import { formOf, photograph } from '../load/photograph.js'
import { AS_OPERATOR, asMember, logIn, send } from '../calls.js'
import { CHIRPS, type Rig } from '../rig.js'
import { residentMb, startChirpy, type Server } from '../servers.js'

const CROWDS = (process.env.BENCH_MEMBERS ?? '5000,10000,15000').split(',').map(Number)
const WARM_UP_SECONDS = 15
const SECONDS = Number(process.env.BENCH_SECONDS ?? 60)
const MAX_LAG_MS = 60_000
const FOLLOWS = 100
const GROUPS = { each: 3, size: 20 }

const recent = (): number => chirpId(CHIRPS + 1 - anyOf(1000))
const body = (): string => Array.from({ length: 10 }, () => wordOfRank(anyOf(1000))).join(' ')

// Audiences have ids that no seeded chirp has reached. Neighbours share a conversation and some groups.
const [FIRST_GROUP, FIRST_TALK] = [1e9, 2e9]
const groupOf = (member: number): number =>
  FIRST_GROUP + GROUPS.each * Math.floor((member - 1) / GROUPS.size) + anyOf(GROUPS.each)
const talkOf = (member: number): number => FIRST_TALK + Math.floor((member - 1) / 2)

/** What each member does in an hour, besides uploading. */
const mixOf = (
  previews: string[],
): [times: number, request: (member: number) => [route: string, body?: object]][] => [
  [60, () => ['GET /api/home?limit=20']],
  [60, () => [`GET ${previews[anyOf(previews.length) - 1]}`]],
  [15, () => [`GET /api/chirps/${recent()}/thread`]],
  [15, () => ['GET /api/notifications?limit=20']],
  [12, () => [`PUT /api/chirps/${recent()}/like`]],
  [2, () => ['POST /api/chirps', { body: body() }]],
  [1, () => ['POST /api/chirps', { body: body(), reply_to_id: recent() }]],
  [6, (id) => [`GET /api/groups/${groupOf(id)}/chirps?limit=20`]],
  [1, (id) => ['POST /api/chirps', { body: body(), group_id: groupOf(id) }]],
  [4, (id) => [`GET /api/conversations/${talkOf(id)}/chirps?limit=20`]],
  [2, (id) => ['POST /api/chirps', { body: body(), conversation_id: talkOf(id) }]],
  [2, (id) => [`POST /api/conversations/${talkOf(id)}/read`, {}]],
]

/** Adds members up to `count`, each with follows, private groups and a conversation. */
export const enrol = (sql: Sql, count: number): Promise<unknown> =>
  sql.unsafe(`
    insert into users (email, email_key, handle) select n, n, 'member' || n from generate_series(${CROWD_SIZE + 1}, ${count}) n;
    delete from follows;
    insert into follows select id, 1 + (id + step * 13) % ${CROWD_SIZE} from users, generate_series(1, ${FOLLOWS}) step;
    update users set following_count = ${FOLLOWS}, follower_count = (select count(*) from follows where target_id = users.id);
    create temporary table seats as
      select id as member, ${FIRST_GROUP} + ${GROUPS.each} * ((id - 1) / ${GROUPS.size}) + n as id, 'private' as kind from users, generate_series(1, ${GROUPS.each}) n
      union all select id, ${FIRST_TALK} + (id - 1) / 2, 'direct' from users;
    insert into audiences (id, kind, name) select distinct id, kind, kind from seats;
    insert into memberships (user_id, audience_id, is_direct, notify, last_read_id) select member, id, kind = 'direct', 'all', 0 from seats;
    analyze users, follows, audiences, memberships`)

/** Milliseconds that the machine's cores have been at work. */
const busyMs = (): number =>
  cpus().reduce((sum, { times }) => sum + times.user + times.sys + times.irq, 0)

export const upload = (
  { url }: Server,
  token: string | undefined,
  picture: Buffer,
): Promise<Media> => send(`${url}/api/media`, asMember(token, 'POST', formOf(picture)))

/** Has the enrolled members whose tokens these are use the site. */
export async function useSite(
  server: Server,
  tokens: string[],
  uploadsAnHour: number,
): Promise<Row> {
  const [count, photo] = [tokens.length, await photograph()]
  const uploadOne = () => upload(server, tokens[anyOf(count) - 1], photo)
  const previews = []
  while (previews.length < 10) previews.push((await uploadOne()).preview_url)

  const listeners = fork(new URL('../load/listeners.js', import.meta.url))
  const ask = async (message: object) => (
    listeners.send(message),
    ((await once(listeners, 'message')) as [Totals])[0]
  )
  const [newestId, watchedId] = [chirpId(CHIRPS), chirpId(1)]
  await ask({ url: server.url, tokens, newestId, watchedId } satisfies Listening)
  /** Requests could be quick only because the streams have fallen behind. */
  async function timeUpdate(): Promise<number> {
    const path = `/api/chirps/${watchedId}/repost`
    const sentAt = Date.now()
    await fetch(server.url + path, asMember(tokens[0], 'PUT'))
    while (!(await ask({})).heardAt && Date.now() < sentAt + MAX_LAG_MS) await sleep(100)
    return ((await ask({})).heardAt || NaN) - sentAt
  }

  const deck = mixOf(previews).flatMap(([times, request]) =>
    Array.from({ length: times }, () => request),
  )
  const callers = new Callers(server.url, () => {
    const member = anyOf(count)
    const [route = '', fields] = deck[anyOf(deck.length) - 1]?.(member) ?? []
    const key = route.startsWith('POST') ? randomUUID() : undefined
    return httpRequest(route, {
      token: tokens[member - 1],
      key,
      body: fields && JSON.stringify(fields),
    })
  })
  const perSecond = (count * deck.length) / 3600
  const uploads: Promise<unknown>[] = []
  const uploader = setInterval(
    () => uploads.push(uploadOne().catch(() => undefined)),
    3_600_000 / (count * uploadsAnHour),
  )
  const tally = async () => ({ ...(await ask({})), busyMs: busyMs() })
  const warmed = sleep(WARM_UP_SECONDS * 1000).then(tally)
  const calls = (await callers.offer(perSecond, WARM_UP_SECONDS + SECONDS)).filter(
    ({ atMs }) => atMs >= WARM_UP_SECONDS * 1000,
  )
  const [first, last] = [await warmed, await tally()]
  const rateOf = (name: keyof typeof last): number => (last[name] - first[name]) / SECONDS
  clearInterval(uploader)
  const lagMs = await timeUpdate()
  const failed =
    calls.filter((call) => !isGood(call)).length +
    (await Promise.all(uploads)).filter((it) => !it).length

  const { totals } = await send<Stats>(`${server.url}/admin/api/stats`, AS_OPERATOR)
  const memory = residentMb(server)
  listeners.disconnect()
  return {
    Members: whole(count),
    'Requests a second': whole(perSecond),
    'Prompted ones': whole(rateOf('answered')),
    'Streamed a second': `${(rateOf('bytes') / 1e6).toFixed(1)} MB`,
    'Cores busy': (rateOf('busyMs') / 1000).toFixed(2),
    ...spread(calls.map((call) => call.ms)),
    'An update, at the end': ms(lagMs),
    Shed: whole(totals.shed),
    'Failed or late': whole(failed),
    'Streams lost': whole(count - last.open),
    'The server’s memory': megabytes(memory),
  }
}

/** With `--commit`, that commit's server takes its turn too. */
export async function members(rig: Rig): Promise<void> {
  const rows = []
  for (const count of CROWDS) {
    for (const isToday of rig.commit === 'HEAD' ? [true] : [true, false]) {
      const DATABASE_URL = await (isToday ? rig.database() : rig.databaseOfCommit())
      await withConnection(DATABASE_URL, (sql) => enrol(sql, count))
      const server = await startChirpy(
        { LOG_LEVEL: 'info', DATABASE_URL, MAX_STREAMS: String(count) },
        { checkout: isToday ? undefined : rig.checkout() },
      )
      const row = await useSite(server, await logIn(DATABASE_URL, count), 0.15)
      rows.push({ Server: isToday ? 'Today' : rig.commit, ...row })
      await server.stop()
    }
  }
  printTable('Members active at once', rows)
}
