// Calls any operation from its declaration, on a site that has a page of everything.
import { once } from 'node:events'
import { Agent, request, type IncomingMessage } from 'node:http'
import { text } from 'node:stream/consumers'
import type { TObject } from 'typebox'
import { withConnection } from '../../db/bulk/loading.js'
import { CROWD_SIZE, wordOfRank } from '../../db/seed/index.js'
import type { Served } from '../../plugins/operations/operation.js'
import { operationsIn } from '../../plugins/operations/routing.js'
import routeFiles from '../../routes/files.js'
import { asMember, logIn, send } from '../calls.js'
import { formOf } from './photograph.js'

export const OPERATIONS = new Map(
  operationsIn(routeFiles).map((it) => [`${it.method} ${it.url}`, it]),
)

/** The member follows twenty others and is in four groups. */
const [ADMINISTRATOR, MEMBER, OTHER, NEIGHBOURS] = [699, 700, 698, 25]
const [WORD, TAG] = [wordOfRank(30), wordOfRank(3)]
const TEXT = `${WORD} and #${TAG}`
const starts_at = '2999-01-01T19:00Z'

type Fields = Record<string, unknown>

/** For any operation that has a field of this name. */
// prettier-ignore
const USUAL: Fields = {
  limit: 20, sort: 'desc', q: WORD, name: TAG, body: TEXT, status: TEXT, reason: TEXT, alt_text: TEXT, emoji: '👍', choices: [0], starts_at,
  handle: `member${MEMBER}`, acct: `member${MEMBER}`, user_id: OTHER, member_ids: [OTHER], muted: false,
  visibility: 'open', answer: 'going', scope: 'read', last_read_id: 1,
}

const agent = new Agent({ keepAlive: true })

function callerAt(url: string, tokens: string[]) {
  return async function call(
    route: string,
    given: Fields = {},
    member = Number(given.member ?? MEMBER),
  ): Promise<string> {
    const { method, url: pattern, access, query, body } = OPERATIONS.get(route) as Served
    const values = { ...USUAL, ...given }
    const fieldsOf = (schema?: object) =>
      Object.keys((schema as TObject | undefined)?.properties ?? {})
        .filter((name) => values[name] !== undefined)
        .map((name) => [name, values[name]] as [string, string])
    const path = pattern.replace(/:(\w+)/g, (_, name: string) =>
      encodeURIComponent(String(values[name])),
    )
    const json = body ? JSON.stringify(Object.fromEntries(fieldsOf(body))) : ''
    const token = tokens[(/^(moderator|operator)/.test(access) ? ADMINISTRATOR : member) - 1]
    const headers = { authorization: `Bearer ${token}`, 'content-length': Buffer.byteLength(json) }
    // Not `fetch`, which would take longer than most answers do.
    const sent = request(`${url}${path}?${new URLSearchParams(fieldsOf(query)).toString()}`, {
      method,
      headers,
      agent,
    })
    const [response] = (await once(sent.end(json), 'response')) as [IncomingMessage]
    const answer = await text(response)
    if ((response.statusCode ?? 0) >= 300)
      throw new Error(`${response.statusCode} ${answer.slice(0, 100)}`)
    return answer
  }
}

export interface Club {
  call: ReturnType<typeof callerAt>
  /** What an operation is to act on. What it would use up is made anew each time. */
  aimOf(route: string): Promise<Fields>
}

/** Adds, through the API, what a seeded site lacks. */
export async function openClub(url: string, databaseUrl: string): Promise<Club> {
  await withConnection(
    databaseUrl,
    (sql) => sql`update users set is_moderator = true, is_admin = true where id = ${ADMINISTRATOR}`,
  )
  const tokens = await logIn(databaseUrl, MEMBER)
  const call = callerAt(url, tokens)
  const make = async (path: string, given?: Fields, member?: number) =>
    (JSON.parse(await call(`POST ${path}`, given, member)) as { id: number }).id
  const post = (given?: Fields, member?: number) => make('/api/chirps', given, member)
  const newGroup = () => make('/api/groups', { name: crypto.randomUUID() })

  const group = await newGroup()
  const chirp = await post({ reply_to_id: await post() })
  const poll = await post({ poll: { options: ['Yes', 'No'], show_voters: true } })
  const event = await post({ event: { title: TEXT, starts_at } })
  const posts: number[] = []
  let [reply, conversation] = [chirp, 0]
  for (let other = 1; other <= NEIGHBOURS; other++) {
    if (other <= 20) reply = await post({ reply_to_id: other % 2 ? chirp : reply }, other)
    for (const mark of ['like', 'repost', 'reactions/:emoji'])
      await call(`PUT /api/chirps/:id/${mark}`, { id: chirp }, other)
    await call('PUT /api/chirps/:id/vote', { id: poll }, other)
    await call('PUT /api/chirps/:id/rsvp', { id: event }, other)
    await call('PUT /api/groups/:id/members/:user_id', { id: group, user_id: other }, other)
    await post({ group_id: group }, other)
    conversation = await make('/api/conversations', { member_ids: [other] })
    await post({ conversation_id: conversation }, other)
    const file = await send<{ id: number }>(
      `${url}/api/files`,
      asMember(tokens[other - 1], 'POST', formOf(Buffer.from(TEXT))),
    )
    await post({ file_ids: [file.id], event: { title: TEXT, starts_at } }, other)
    const id = await post({}, other)
    for (const mark of ['like', 'bookmark']) await call(`PUT /api/chirps/:id/${mark}`, { id })
    if (other <= 5) await call('PUT /api/chirps/:id/keep', { id }, ADMINISTRATOR)
    await call('POST /api/reports', { kind: 'chirp', target_id: id })
    posts.push(id)
  }
  for (let count = 0; count < 20; count++) await post({ conversation_id: conversation })

  let spare = CROWD_SIZE
  const staff = { member: ADMINISTRATOR }
  const newest = async (path: string, given?: Fields) =>
    (JSON.parse(await call(`GET ${path}`, given)) as { id: number }[])[0]?.id

  /** Each that matches adds its fields, unless an earlier one has. */
  // prettier-ignore
  const aims: [RegExp, () => Fields | Promise<Fields>][] = [
    [/v1\/statuses/, () => ({ visibility: 'public' })],
    [/^(PUT|DELETE) .*(chirps|statuses)\/:id$/, async () => ({ id: await post(), body: WORD, status: WORD })],
    [/^DELETE .*groups\/:id$/, async () => ({ id: await newGroup() })],
    [/^DELETE \/api\/conversations\/:id$/, async () => ({ id: await make('/api/conversations') })],
    [/^DELETE \/api\/me\/tokens/, async () => ({ id: await make('/api/me/tokens') })],
    [/^DELETE \/api\/hooks/, async () => ({ id: await make('/api/hooks', staff) })],
    [/^DELETE .*invitations/, async () => ({ id: await make('/admin/api/invitations') })],
    [/^DELETE \/admin\/api\/users\/:id$/, () => ({ id: spare-- })],
    [/notifications\/(:id|read)/, async () => ({ id: await newest('/api/v1/notifications'), up_to_id: 1 })],
    [/keep|hooks|console/, () => staff],
    [/vote|polls/, () => ({ id: poll })],
    [/rsvp|event|copy/, () => ({ id: event })],
    [/chirps\/:id|statuses\/:id|announcement\//, () => ({ id: chirp })],
    [/groups|list/, () => ({ id: group })],
    [/conversations/, () => ({ id: conversation })],
    [/reports|cases/, () => ({ id: 1, status: 'open', kind: 'chirp', target_id: posts[0], account_id: OTHER })],
    [/by-id/, () => ({ ids: posts.slice(0, 20).join() })],
    [/api\/tags/, () => ({ q: TAG.slice(0, 2) })],
    [/\/admin|moderation/, () => ({ id: OTHER - 1, q: undefined, status: undefined, handle: undefined })],
    [/^GET .*(users|accounts)/, () => ({ id: MEMBER, q: 'member7' })],
    [/users|accounts/, () => ({ id: OTHER - 2 })],
  ]
  async function aimOf(route: string): Promise<Fields> {
    let fields = {}
    for (const [pattern, aim] of aims)
      if (pattern.test(route)) fields = { ...(await aim()), ...fields }
    return fields
  }
  return { call, aimOf }
}
