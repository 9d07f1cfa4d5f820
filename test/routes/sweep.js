// Drives every route of the OpenAPI document with generated requests.
import { Ajv } from 'ajv'
import fc from 'fast-check'
import { LOCKS } from '#dist/db/connection/connect.js'
import { AccountExport } from '#dist/model/account-export.js'
import { hashPassword } from '#dist/plugins/auth/passwords.js'
import { digest } from '#dist/plugins/auth/secrets.js'
import { operator, PASSWORD, polka } from '#support/api.js'
import { openSql } from '#support/database.js'
import { form, twoTone } from '#support/pictures.js'
import { ADMITTED } from './access.js'
import { requestsFor } from './generated-requests.js'

const PNG = await twoTone().png().toBuffer()
const ID = 1000
const session = (app, id, refreshToken) => ({
  token: app.members.issue({
    userId: id,
    sessionId: id,
    sessionHash: digest(refreshToken),
    isChirpyRed: false,
  }),
})
const callersOf = (app) => ({
  member: session(app, ID, 'refresh'),
  moderator: session(app, ID + 1, 'other'),
  refreshToken: { token: 'refresh' },
  readToken: { token: 'chirpy_read' },
  writeToken: { token: 'chirpy_write' },
  app: { token: 'chirpy_app' },
  readApp: { token: 'chirpy_read_app' },
  pushApp: { token: 'chirpy_push_app' },
  operator,
  polka,
})

const hash = await hashPassword(PASSWORD)
/** Puts back the callers and, with ids 1 and 2, things of each kind for them to act on. */
const restocking = (isDirect) => `
  select pg_advisory_xact_lock(${LOCKS.space}, n) from unnest(array[${LOCKS.posting}, ${LOCKS.notifying}]) n; -- An erasure may be under way
  delete from users; delete from fanouts; delete from audiences; delete from reports; delete from evidence; delete from apps; delete from tombstones; delete from locked_threads; delete from held_handles; delete from invitations; delete from site_values where name = 'logo_url' or name like 'setting:%' and name <> 'setting:backups';
  create temporary table if not exists two as select generate_series(1, 2) n;
  insert into users (id, email, email_key, handle) select n, n, n, 'user' || n from two;
  insert into users (id, email, email_key, handle, password_hash)
    values (${ID}, 'member@example.com', 'member@example.com', 'member', '${hash}');
  insert into sessions (id, user_id, token_hash, user_agent, expires_at)
    select id, ${ID}, hash, '', '2999-01-01'
    from (select n, n::text from two union values (${ID}, '${digest('refresh')}')) it (id, hash);
  insert into users (id, email, email_key, handle, password_hash, is_moderator) values (${ID + 1}, 'm', 'm', 'mia', '${hash}', true);
  insert into sessions (id, user_id, token_hash, user_agent, expires_at) values (${ID + 1}, ${ID + 1}, '${digest('other')}', '', '2999-01-01');
  insert into api_tokens (id, user_id, token_hash, name, scope) values (1, ${ID}, '1', '', 'read'), (2, ${ID}, '2', '', 'read'),
    (8, ${ID}, '${digest('chirpy_read')}', '', 'read'), (9, ${ID}, '${digest('chirpy_write')}', '', 'write');
  insert into apps values (1, 'client', '${digest('secret')}', null, 'App', null, '{app:back}', '{read}');
  insert into api_tokens (id, user_id, token_hash, name, scope, app_id, app_scopes) values (5, ${ID}, '${digest('chirpy_app')}', '', 'write', 1, '{read,write}'),
    (6, ${ID}, '${digest('chirpy_read_app')}', '', 'read', 1, '{read}'), (7, ${ID}, '${digest('chirpy_push_app')}', '', 'read', 1, '{push}');
  insert into chirps (id, author_id, reply_to_id, body, terms) select n, ${ID}, nullif(n - 1, 0), n, '{}' from two;
  insert into mentions values (${ID}, 2); insert into likes values (${ID}, 1); insert into mutes values (${ID}, 2);
  insert into reposts values (3, ${ID}, 1); insert into bookmarks values (${ID}, 1); insert into silences values (${ID}, 1);
  insert into revisions values (1, 1, ${ID}, now(), 'was'); update chirps set pinned = true, warning = 'w' where id = 1;
  insert into notifications (id, user_id, actor_id, kind, chirp_id) values (1, ${ID}, 1, 'like', 1), (2, ${ID}, 1, 'follow', null);
  insert into media select n, ${ID}, nullif(n - 1, 0), now(), 1, 1, 1, false, false, '/media/a.jpg', '/media/a.jpg', '', '' from two;
  insert into files values ('/media/a.jpg', 1, 'picture');
  insert into follows values (${ID}, 1), (1, ${ID});
  insert into images (id, poster_id, title, alt_text, url) select n, ${ID}, n, n, n from two;
  insert into reports (id, reporter_id, kind, target_id, excerpt, reason) select n, ${ID}, 'user', n, n, n from two;
  insert into evidence select n, ${ID}, '/media/a.jpg', 'jpeg' from two;
  insert into announcements (id, chirp_id) select n, n from two; insert into notices (id, user_id, text) select n, ${ID}, n from two;
  update api_tokens set private = true; insert into audiences (id, kind) select n, '${isDirect ? 'direct' : 'open'}' from two;
  insert into memberships (audience_id, user_id, is_direct, is_owner, notify, last_read_id)
    select n, id, ${isDirect}, true, 'all', 0 from two, users;
  update chirps set poll = '{"options":[{"text":"a","votes":0},{"text":"b","votes":0}],"voters":0,"multiple":true,"show_voters":true,"closes_at":"2999-01-01T00:00:00.000Z"}',
    files = '[{"id":3,"name":"a","size":1,"url":"/media/a"}]', card = '{"url":"https://a.example/","title":"a","description":"","image_url":null}';
  update chirps set event = '{"title":"a","starts_at":"2999-01-01T00:00:00.000Z","ends_at":null,"time_zone":"UTC","place":null,"capacity":null,"sequence":0,"going":0,"waiting":0,"maybe":0}';
  insert into occasions select n, '2999-01-01', '2999-01-01' from two; insert into rsvps select n, n, 1, 'going', 0, false from two;
  insert into hooks (id, bot_id, group_id, secret_hash) select n, n, n, n from two;
  insert into limit_rules select 'rule', settings from limit_rules limit 1 on conflict do nothing;
  insert into invitations (id, code, uses_left) select n, n, n from two`

const ajv = new Ajv({
  strict: false,
  formats: { binary: true, 'date-time': /^[\d-]{10}T[\d:.]{12}Z$/ },
})
const validators = new Map()

/** What is wrong with a reply, counting any field that the document leaves out. */
function misfit({ responses }, { status, headers, body }) {
  const { content } = responses[status] ?? (status >= 400 ? responses.default : { content: {} })
  if (!content) return body !== '' && 'a body'
  const type = headers['content-type']?.split(';')[0]
  const documented = content[type]?.schema
  const schema = JSON.stringify(
    documented && type === 'application/zip' ? AccountExport : documented,
  )
  if (!schema) return 'an undocumented status or type'
  const closed = schema.replaceAll('"properties":', '"additionalProperties":false,"properties":')
  if (!validators.has(schema)) validators.set(schema, ajv.compile(JSON.parse(closed)))
  const validate = validators.get(schema)
  return !validate(body) && ajv.errorsText(validate.errors)
}

const GUARD_CODES = [
  'unauthorized',
  'invalid_token',
  'read_only_token',
  'session_required',
  'not_moderator',
  'insufficient_scope',
]
/** Mastodon's errors have no code. */
const GUARD_SENTENCE = /^This (needs|API token)|^The token is invalid/
const ASKS_MORE = ['GET /api/v1/apps/verify_credentials', 'GET /api/v1/streaming']

function fault(route, operation, caller, reply) {
  if (reply.status >= 500) return 'a failure'
  const admitted = ADMITTED.get(route)
  if (!admitted.includes(caller) && ![401, 403].includes(reply.status)) return 'a caller let in'
  // The stream is open to strangers, but refuses a token that is no member's.
  const isMembersPart =
    route === 'GET /api/stream' && !caller.match(/member|moderator|(read|write)Token/)
  const isGuards =
    GUARD_CODES.includes(reply.body.code) ||
    (GUARD_SENTENCE.test(reply.body.error) && !ASKS_MORE.includes(route))
  if (admitted.includes(caller) && !isMembersPart && isGuards) return 'a caller kept out'
  const mayShowEmails =
    /^\S+ (\/api\/(users|login|me|me\/export|me\/avatar)|\/admin\/api\/users(\/\{id\}|\.csv)?)$/.test(
      route,
    )
  if (!mayShowEmails && reply.text.includes('member@example.com')) return 'an email'
  // Past its guard, MCP answers in JSON-RPC.
  return !reply.body.jsonrpc && misfit(operation, reply)
}

/** Their refusals are for a program's author, and stay in English. */
const TECHNICAL = /^\S+ \/(admin\/api\/limits|api\/mcp)/
const sentenceOf = ({ body }) => body.error_description ?? body.error
const codeOf = ({ body }) => (body.error_description ? body.error : body.code)

/** What is wrong with a refusal in the pseudo-language. It may repeat words from `quoted`. */
function languageFault(english, pseudo, quoted) {
  if (pseudo.status !== english.status || codeOf(pseudo) !== codeOf(english)) return 'another code'
  const sentence = sentenceOf(pseudo)
  const runs = sentence.match(/[a-z]+( [a-z]+)+/gi) ?? []
  const isStray = sentence === sentenceOf(english) || runs.some((it) => !quoted.includes(it))
  return isStray && `stray English in “${sentence}”`
}

/**
 * Asserts that no route's replies have a fault. `plan(route, operation)` names the callers who send
 * it a `valid` request, those who send more `untilOneWorks`, and those who send a `spoilt` one. Returns the routes that never succeeded.
 */
export async function sweep(t, { app, call, ok, databaseUrl }, plan) {
  const { paths } = await ok('GET /api/openapi.json')
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, it]) => [`${method.toUpperCase()} ${path}`, it]),
  )
  t.same(operations.map(([route]) => route).sort(), [...ADMITTED.keys()].sort())

  const sql = openSql(t, databaseUrl)
  await sql`select setval(oid, 2 * ${ID}::int) from pg_class where relkind = 'S' and relname like '%_id_seq'`
  const restock = (route) =>
    sql
      .unsafe(restocking(route.includes('conversations')))
      .then(() => Promise.all([app.site.load(), app.database.changes.deliver('account')]))
  const streamEnder = setInterval(() => app.stream.close(), 10)
  t.teardown(() => clearInterval(streamEnder))
  const credentials = callersOf(app)
  const translated = new Set()
  const neverSucceeded = new Set(ADMITTED.keys())

  for (const [seed, [route, operation]] of operations.entries()) {
    const faults = []
    if (seed === 0 || /conversations|groups|lists?\b/.test(route)) await restock(route)
    for (const [kind, callers] of Object.entries(plan(route, operation))) {
      if (callers.length === 0) continue
      const requests = requestsFor(route, operation, kind === 'spoilt')
      for (const [at, request] of fc
        .sample(requests, { seed, numRuns: callers.length })
        .entries()) {
        if (kind === 'untilOneWorks' && !neverSucceeded.has(route)) break
        const caller = callers[at]
        const altText = request.body?.alt_text
        const options = {
          ...request,
          ...(request.isForm &&
            (await form(
              undefined,
              request.body.file === 'picture' ? PNG : JSON.stringify(request.body.file),
              { alt_text: typeof altText === 'object' ? JSON.stringify(altText) : altText },
            ))),
          as: credentials[caller],
          from: '127.0.0.1',
        }
        const reply = await call(request.route, options)
        let problem = fault(route, operation, caller, reply)
        const sentence = reply.status >= 400 && !TECHNICAL.test(route) && sentenceOf(reply)
        if (sentence && !translated.has(sentence)) {
          translated.add(sentence)
          const headers = { ...options.headers, 'accept-language': 'en-XA' }
          const pseudo = await call(request.route, { ...options, headers })
          problem ||= languageFault(reply, pseudo, JSON.stringify([operation, request]))
        }
        if (problem)
          faults.push({ problem, caller, request, status: reply.status, text: reply.text })
        if (reply.status < 400) neverSucceeded.delete(route)
        if (reply.status < 300 && !route.startsWith('GET')) await restock(route)
      }
    }
    t.same(faults, [], route)
  }
  return [...neverSucceeded]
}
