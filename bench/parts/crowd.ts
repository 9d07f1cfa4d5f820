// What others' posts and likes wait while a large group is told of chirps, on a server as it is shipped.
import { setTimeout as sleep } from 'node:timers/promises'
import { withConnection } from '../../db/bulk/loading.js'
import { asMember, logIn, send } from '../calls.js'
import { printTable, secondsSince, spread, whole, type Row } from '../figures.js'
import type { Rig } from '../rig.js'
import { startChirpy } from '../servers.js'

const CROWD = 5000
const MESSAGES = 60
const HOOKS = ['Builds', 'Alerts', 'Orders']
const MESSAGES_A_HOOK = 10
const BYSTANDERS = 100
const WRITES_A_SECOND = 50
const PATIENCE_MS = 300_000

export async function crowd(rig: Rig): Promise<void> {
  const DATABASE_URL = await rig.database(10_000)
  const server = await startChirpy({ DATABASE_URL })
  const tokens = await logIn(DATABASE_URL, BYSTANDERS + MESSAGES)
  const write = (id: number, path: string, body: object) =>
    send<{ id: number; url: string }>(server.url + path, asMember(tokens[id - 1], 'POST', body))
  /** Whether it was taken. */
  async function call(id: number, method: string, path: string, body?: object): Promise<boolean> {
    const response = await fetch(server.url + path, asMember(tokens[id - 1], method, body))
    await response.arrayBuffer()
    return response.ok
  }
  const owner = BYSTANDERS + 1
  const group = await write(owner, '/api/groups', { name: 'Everyone', visibility: 'private' })
  const liked = await write(owner, '/api/chirps', { body: 'Like this' })
  const hooks: string[] = []
  for (const name of HOOKS)
    hooks.push((await write(owner, '/api/hooks', { name, group_id: group.id })).url)

  const hello = { body: 'Hello', group_id: group.id }
  const messages = () =>
    Array.from({ length: MESSAGES }, (_, at) => call(owner + at, 'POST', '/api/chirps', hello))
  const alert = (url: string) =>
    fetch(url, { method: 'POST', body: '{"text":"Down"}' }).then(({ ok }) => ok)
  const alerts = () =>
    hooks.flatMap((url) => Array.from({ length: MESSAGES_A_HOOK }, () => alert(url)))

  let turn = 0
  /** A post, a like or its undoing, each in its turn. One that is refused counts as endless. */
  async function timeWrite(): Promise<number> {
    const [id, round] = [1 + (++turn % BYSTANDERS), Math.floor(turn / BYSTANDERS)]
    const began = performance.now()
    const isDone = await ((id + round) % 2
      ? call(id, 'POST', '/api/chirps', { body: 'Hi' })
      : call(id, round % 4 < 2 ? 'PUT' : 'DELETE', `/api/chirps/${liked.id}/like`))
    return isDone ? performance.now() - began : Infinity
  }

  const rows: Row[] = []
  await withConnection(DATABASE_URL, async (sql) => {
    await sql`
      insert into users (email, email_key, handle)
      select 'extra' || n, 'extra' || n, 'extra' || n from generate_series(1, ${CROWD}::int) n`
    await sql`
      insert into memberships (audience_id, user_id, is_direct, notify, last_read_id)
      select ${group.id}, id, false, 'all', 0 from users where id > ${owner} and not is_bot order by id limit ${CROWD - 1}`
    async function measure(name: string, begin: () => Promise<boolean>[]): Promise<void> {
      const began = performance.now()
      let took = ''
      const work = Promise.all(begin()).then(async (answers) => {
        while (
          (await sql`select from fanouts limit 1`).count > 0 &&
          performance.now() - began < PATIENCE_MS
        )
          await sleep(100)
        took = secondsSince(began)
        return `${answers.filter(Boolean).length} of ${answers.length}`
      })
      const writes: Promise<number>[] = []
      while (!took) {
        writes.push(timeWrite())
        await sleep(1000 / WRITES_A_SECOND)
      }
      const waits = await Promise.all(writes)
      const { count } = await sql`select from notifications where audience_id = ${group.id}`
      const done = { Taken: await work, Notifications: whole(count), 'Done in': took }
      rows.push({ Meanwhile: name, ...done, ...spread(waits) })
    }
    await measure('Nothing', () => [sleep(5000, true)])
    await measure(`${MESSAGES} messages at once`, messages)
    await measure(`The same, and ${HOOKS.length} webhooks`, () => [...messages(), ...alerts()])
  })
  printTable(`Others’ writes, beside a private group of ${whole(CROWD)}`, rows)
}
