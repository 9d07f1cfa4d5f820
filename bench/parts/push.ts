// How soon pushes reach a service on loopback, and what readers feel meanwhile, on a server as it is shipped.
import { createECDH, randomBytes } from 'node:crypto'
import { createServer, type RequestListener } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { withConnection } from '../../db/bulk/loading.js'
import { asMember, logIn, send } from '../calls.js'
import { printTable, spread, whole, type Row } from '../figures.js'
import { httpRequest, standBy, timeliness } from '../load/callers.js'
import type { Rig } from '../rig.js'
import { listen, startChirpy } from '../servers.js'

const MEMBERS = 500
const DEVICES = 2 * MEMBERS
const MESSAGES = 200
const READS_A_SECOND = 200
/** These two are beyond the group's members. */
const [AUTHOR, UNREACHABLE] = [MEMBERS + 1, MEMBERS + 2]

async function startService(answer: RequestListener): Promise<string> {
  const server = createServer(answer).on('connection', (socket) => socket.unref())
  return `http://127.0.0.1:${await listen(server.unref())}`
}

/** Gives each of the members `first` to `last` this many subscriptions, whose paths are the member's id. */
function subscribe(url: string, service: string, first: number, last: number, each: number) {
  const p256dh = createECDH('prime256v1').generateKeys('base64url')
  const keys = JSON.stringify({ p256dh, auth: randomBytes(16).toString('base64url') })
  return withConnection(
    url,
    (sql) => sql`
      with opened as (
        insert into sessions (user_id, token_hash, user_agent, expires_at)
        select id, gen_random_uuid(), '', now() + interval '1 day'
        from generate_series(${first}::int, ${last}::int) id, generate_series(1, ${each}::int) returning *)
      insert into push_subscriptions (user_id, session_id, endpoint, service, keys, kinds, pushed_id)
      select user_id, id, ${service} || '/' || user_id, ${service}, ${keys}::text::jsonb, '{message,post}', (select max(id) from notifications)
      from opened`,
  )
}

export async function push(rig: Rig): Promise<void> {
  const DATABASE_URL = await rig.database()
  const server = await startChirpy({ DATABASE_URL, OUTBOUND_ALLOW: '127.0.0.1' })
  const tokens = await logIn(DATABASE_URL, AUTHOR)
  const write = (id: number, path: string, body: object) =>
    send<{ id: number }>(server.url + path, asMember(tokens[id - 1], 'POST', body))
  /** By member, when the chirp that they are waiting for was sent. */
  const postedAt = new Map<number, number>()
  let delays: number[] = []
  const service = await startService((request, response) => {
    delays.push(performance.now() - (postedAt.get(Number(request.url?.slice(1))) ?? NaN))
    request.resume().on('end', () => response.writeHead(201).end())
  })
  const silent = await startService(() => undefined)
  await subscribe(DATABASE_URL, service, 1, MEMBERS, 2)
  await subscribe(DATABASE_URL, silent, UNREACHABLE, UNREACHABLE, DEVICES)
  const group = await write(AUTHOR, '/api/groups', { name: 'Everyone', visibility: 'private' })
  await withConnection(
    DATABASE_URL,
    (sql) => sql`
      insert into memberships (audience_id, user_id, is_direct, notify, last_read_id)
      select ${group.id}, id, false, 'all', 0 from generate_series(1, ${MEMBERS}::int) id`,
  )

  async function message(from: number, to: number): Promise<void> {
    const { id } = await write(from, '/api/conversations', { member_ids: [to] })
    postedAt.set(to, performance.now())
    await write(from, '/api/chirps', { body: 'Are you there?', conversation_id: id })
  }
  async function messages(): Promise<void> {
    for (let to = 1; to <= MESSAGES; to++)
      await Promise.all([message(MESSAGES + to, to), sleep(45)])
  }
  async function toGroup(): Promise<void> {
    for (let id = 1; id <= MEMBERS; id++) postedAt.set(id, performance.now())
    await write(AUTHOR, '/api/chirps', { body: 'Training is off', group_id: group.id })
  }

  let turn = 0
  const read = () => httpRequest('GET /api/home?limit=20', { token: tokens[turn++ % MEMBERS] })
  const rows: Row[] = []
  async function measure(name: string, expected: number, work: () => Promise<unknown>) {
    delays = []
    const [reads] = await Promise.all([standBy(server.url, read, READS_A_SECOND, 12), work()])
    // Only the reads made while pushes were going out.
    const untilMs = expected === DEVICES ? Math.max(...delays) : Infinity
    const during = reads.filter(({ atMs }) => atMs < untilMs)
    const came = `${whole(delays.length)} of ${whole(expected)}`
    rows.push({ Sent: name, Pushes: came, ...spread(delays), ...timeliness(during) })
  }
  await standBy(server.url, read, READS_A_SECOND, 5)
  await measure(`${MESSAGES} messages`, 2 * MESSAGES, messages)
  await measure(`A chirp to a group of ${MEMBERS}`, DEVICES, toGroup)
  await message(AUTHOR, UNREACHABLE)
  await measure(`Messages, with ${whole(DEVICES)} waiting on a silent host`, 2 * MESSAGES, messages)
  printTable('Push', rows)
}
