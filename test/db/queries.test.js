// The queries that are too clever to trust, against plain models of what they should give.
import fc from 'fast-check'
import t from '#support/tap.js'
import { deleteAccount, eraseSome } from '#dist/db/queries/accounts/deletion.js'
import { postChirp } from '#dist/db/queries/chirps/posting.js'
import { findChirp } from '#dist/db/queries/chirps/reading.js'
import { removeChirp } from '#dist/db/queries/chirps/removal.js'
import { BOTH_LOCKS } from '#dist/db/queries/locks.js'
import { SEARCH_BLOCK } from '#dist/db/schema/columns.js'
import { Database } from '#dist/db/connection/database.js'
import { databaseFault } from '#dist/db/connection/faults.js'
import { eraseCommunity, sweepExpired } from '#dist/db/queries/site/housekeeping.js'
import { setMark } from '#dist/db/queries/chirps/marks.js'
import { migrate } from '#dist/db/migrate.js'
import { searchChirps, searchIndex } from '#dist/db/queries/chirps/search.js'
import { stampTimeline } from '#dist/db/queries/chirps/timeline.js'
import { chirpTerms } from '#dist/model/search-terms.js'
import { asActor, asMember, STRANGER } from '#dist/model/viewer.js'
import { ids } from '#support/api.js'
import { createDatabase, openSql } from '#support/database.js'
import { eventually } from '#support/waiting.js'

const url = await createDatabase()
await migrate(url)
const database = new Database(url, { connections: 6, timeoutMs: 60_000 })
t.teardown(() => database.close())
const { db } = database
const sql = openSql(t, url)

const USERS = 12
const seed = 7
const between = (min, max) => fc.integer({ min, max })
const user = between(1, USERS)
const post = (draft) => postChirp(db, { body: 'Hello', ...draft })

t.beforeEach(async () => {
  await eraseCommunity(db)
  await sql`insert into users (email, email_key, handle) select n, n, n from generate_series(1, ${USERS}::int) n`
})

const store = (chirps) => sql`
  insert into chirps (id, author_id, body, terms)
  select id, author, '', terms
  from json_to_recordset(${JSON.stringify(chirps)}::text::json) chirp (id bigint, author bigint, terms text[])`

const countFollows = () =>
  sql`update users set following_count = (select count(*) from follows where user_id = users.id)`

function rangesOver(bound) {
  const [sinceId, maxId] = [0, Number.MAX_SAFE_INTEGER].map((nil) =>
    fc.option(bound, { nil, freq: 2 }),
  )
  return fc.record({ sinceId, maxId, limit: between(1, 40), sort: fc.constantFrom('asc', 'desc') })
}

function pageOf(chirps, { sinceId, maxId, limit, sort }) {
  const within = ids(chirps).filter((id) => id > sinceId && id < maxId)
  return within.sort((a, b) => (sort === 'asc' ? a - b : b - a)).slice(0, limit)
}

const FOLLOWING = { from: 'following' }

t.test('the timeline is one’s own and followed chirps and reposts, less the muted', async (t) => {
  const authors = fc.sample(fc.tuple(user, user), { seed, numRuns: 200 })
  const chirps = authors.map((pair, at) => ({ id: at + 1, author: Math.min(...pair), terms: [] }))
  const reposts = chirps
    .filter(({ id }) => id % 4 === 0)
    .map((it) => ({ ...it, of: chirps[it.id - 2] }))
  await store(chirps.filter(({ id }) => id % 4 !== 0))
  await sql`insert into reposts values ${sql(reposts.map((it) => [it.id, it.author, it.of.id]))}`
  const ties = {}
  for (const [table, numRuns] of [
    ['follows', 120],
    ['mutes', 25],
  ]) {
    const pairs = fc
      .sample(fc.tuple(user, user), { seed: numRuns, numRuns })
      .filter(([a, b]) => a !== b)
    await sql`insert into ${sql(table)} values ${sql(pairs)} on conflict do nothing`
    ties[table] = (...pair) => pairs.some((it) => it.join() === pair.join())
  }
  await countFollows()

  const agrees = async (viewer, range) => {
    const shown = chirps.filter(({ id, author }) => {
      const repost = reposts.find((it) => it.id === id)
      if (repost && ties.mutes(viewer, repost.of.author)) return false
      return author === viewer || (ties.follows(viewer, author) && !ties.mutes(viewer, author))
    })
    return (
      ids(await stampTimeline(db, asMember(viewer), range, FOLLOWING)).join() ===
      pageOf(shown, range).join()
    )
  }
  const property = fc.asyncProperty(user, rangesOver(between(0, 210)), agrees)
  await t.resolves(fc.assert(property, { seed, numRuns: 400 }))
})

t.test('so is the timeline of a member who follows many, busy or quiet', async (t) => {
  const [stranger, muted] = [2, 3]
  const last = USERS + 50
  await sql`insert into users (email, email_key, handle) select n, n, n from generate_series(${USERS + 1}::int, ${last}::int) n`
  await sql`insert into follows select 1, n from generate_series(${muted}::int, ${last}::int) n`
  await sql`insert into mutes values (1, ${muted})`
  await countFollows()
  // In the middle, a stranger drowns the others for further than a skim reaches.
  const chirps = fc.sample(between(1, last), { seed, numRuns: 2000 }).map((author, at) => {
    const isDrowned = at > 200 && at < 1800 && at % 100 !== 0
    return { id: at + 1, author: isDrowned ? stranger : author, terms: [] }
  })
  await store(chirps)

  const shown = chirps.filter(({ author }) => author !== stranger && author !== muted)
  const agrees = async (range) =>
    ids(await stampTimeline(db, asMember(1), range, FOLLOWING)).join() ===
    pageOf(shown, range).join()
  const property = fc.asyncProperty(rangesOver(between(0, 2010)), agrees)
  await t.resolves(fc.assert(property, { seed, numRuns: 200 }))
})

t.test('a timeline merges in many groups, busy or quiet, and only one’s own', async (t) => {
  const [groups, joined, first] = [60, 50, 10_001]
  await sql`insert into audiences (id, kind, name) select n, 'private', n from generate_series(${first}::int, ${first + groups - 1}::int) n`
  await sql`insert into memberships (audience_id, user_id, is_direct, notify, last_read_id)
    select id, 1, false, 'all', 0 from audiences where id < ${first + joined}`
  // In the middle, a group that the reader is not in drowns the others for further than a skim reaches.
  const chirps = fc.sample(between(0, groups), { seed, numRuns: 3000 }).map((group, at) => {
    const isDrowned = at > 200 && at < 2800 && at % 50 !== 0
    return { id: at + 1, author: 1, terms: [], group: isDrowned ? groups - 1 : group }
  })
  await store(chirps)
  const placed = chirps.filter(({ group }) => group < groups).map((it) => [it.id, first + it.group])
  await sql`update chirps set audience_id = placed.audience::bigint from (values ${sql(placed)}) placed (id, audience) where chirps.id = placed.id::bigint`

  const siteWide = chirps.filter(({ group }) => group === groups)
  const shown = [...siteWide, ...chirps.filter(({ group }) => group < joined)]
  const agrees = async (range, isConfined) =>
    ids(await stampTimeline(db, asActor({ id: 1, isConfined }), range, FOLLOWING)).join() ===
    pageOf(isConfined ? siteWide : shown, range).join()
  const property = fc.asyncProperty(rangesOver(between(0, 3010)), fc.boolean(), agrees)
  await t.resolves(fc.assert(property, { seed, numRuns: 300 }))
})

t.test('search misses nothing at the edges of its blocks', async (t) => {
  const edges = Array.from({ length: 40 }, (_, block) =>
    [-1, 0, 1].map((step) => (block + 1) * SEARCH_BLOCK + step),
  )
  const chirps = edges.flat().map((id, at) => ({
    id,
    author: 1,
    terms: ['all', ...[2, 7, 50].filter((every) => at % every === 0).map(String)],
  }))
  await store(chirps)

  const agrees = async (terms, range, scale) => {
    const wide = { ...range, limit: range.limit * scale }
    const matching = chirps.filter((chirp) => terms.every((term) => chirp.terms.includes(term)))
    return (
      ids(await searchChirps(db, STRANGER, wide, terms)).join() === pageOf(matching, wide).join()
    )
  }
  const terms = fc.subarray(['all', '2', '7', '50'], { minLength: 1, maxLength: 2 })
  const ranges = rangesOver(fc.constantFrom(...ids(chirps)))
  await t.resolves(
    fc.assert(fc.asyncProperty(terms, ranges, between(1, 4), agrees), { seed, numRuns: 300 }),
  )
})

t.test('a word or a prefix is found in one’s own groups, however busy, and no other', async (t) => {
  const [quiet, busy, other] = [200_001, 200_002, 200_003]
  await sql`insert into audiences (id, kind, name) select n, 'private', n from generate_series(${quiet}::int, ${other}::int) n`
  await sql`insert into memberships (audience_id, user_id, is_direct, notify, last_read_id)
    values (${quiet}, 1, false, 'all', 0), (${busy}, 2, false, 'all', 0)`
  const chirps = Array.from({ length: 3000 }, (_, at) => ({
    id: 2 * at + 1,
    author: 1,
    terms: [at % 11 ? 'tea' : 'team'],
    group: [null, quiet, other][at % 10] ?? (at % 10 ? busy : 0),
  }))
  await store(chirps)
  const placed = chirps.filter(({ group }) => group).map(({ id, group }) => [id, group])
  await sql`update chirps set audience_id = placed.audience::bigint from (values ${sql(placed)}) placed (id, audience) where chirps.id = placed.id::bigint`

  const agrees = async (id, query, range) => {
    const matching = chirps.filter(
      ({ group, terms }) =>
        [0, [quiet, busy][id - 1]].includes(group) && (query === 'tea:*' || terms[0] === 'team'),
    )
    return (
      ids(await searchIndex(db, asMember(id), range, { query })).join() ===
      pageOf(matching, range).join()
    )
  }
  const queries = fc.constantFrom('tea:*', 'team:*', 'team')
  const property = fc.asyncProperty(between(1, 3), queries, rangesOver(between(0, 6010)), agrees)
  await t.resolves(fc.assert(property, { seed, numRuns: 150 }))
})

function unlessAuthorLeft(error) {
  if (databaseFault(error) !== 'vanished') throw error
}

const setLike = (db, user_id, chirp_id, wanted) =>
  setMark(db, 'like', { user_id, chirp_id, wanted })

t.test('counts stay right under likes, replies and deletions at once', async (t) => {
  for (let authorId = 1; authorId <= 6; authorId++) await post({ authorId })
  const actions = [
    (member, chirp) => setLike(db, member, chirp, true),
    (member, chirp) => setLike(db, member, chirp, true),
    (member, chirp) => setLike(db, member, chirp, false),
    (authorId, replyToId) => post({ authorId, replyToId }).catch(unlessAuthorLeft),
    (member, chirp) =>
      db.transaction(async (tx) => {
        await tx.rows(BOTH_LOCKS)
        const doomed = await findChirp(tx, STRANGER, 6 + member + chirp)
        if (doomed) await removeChirp(tx, doomed)
      }),
  ]
  const steps = fc.sample(fc.tuple(fc.constantFrom(...actions), user, between(1, 6)), {
    seed,
    numRuns: 400,
  })
  for (const [at, leaver] of [1, 7, 2, 8].entries())
    steps[60 + 80 * at] = [
      () =>
        deleteAccount(db, leaver).then(async () => {
          while (await eraseSome(db));
        }),
    ]
  const queue = steps.values()
  const work = async () => {
    for (const [act, ...target] of queue) await act(...target)
  }
  await Promise.all(Array.from({ length: 10 }, work))

  const counts = await sql`
    select like_count as kept, (select count(*) from likes where chirp_id = c.id) as real from chirps c
    union all select reply_count, (select count(*) from chirps where reply_to_id = c.id) from chirps c
    union all select chirp_count, (select count(*) from chirps where author_id = u.id) from users u`
  t.same(
    counts.filter(({ kept, real }) => kept !== real),
    [],
  )
  t.ok(counts.filter(({ real }) => real > 1).length > 8, 'and there was plenty to count')
})

t.test('a like waits for the deletion of its member’s account, holding nothing', async (t) => {
  const { chirp } = await post({ authorId: 1 })
  let liking
  await sql.begin(async (tx) => {
    await tx`select from users where id = 1 for update`
    liking = setLike(db, 1, chirp.id, true)
    const waiting = () =>
      sql`select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`
    await eventually(async () => (await waiting()).count)
    await tx`select from chirps where id = ${chirp.id} for update nowait`
    await tx`delete from users where id = 1`
  })
  t.equal(await liking, 'missing')
})

t.test('of batched drafts, a bad one fails alone', async (t) => {
  const once = { key: 'key', hash: 'hash' }
  const drafts = [
    {},
    { body: 'Postgres refuses \0' },
    { once },
    { once },
    { authorId: 99 },
    { replyToId: 999 },
    {},
  ]
  const results = await Promise.allSettled(drafts.map((draft) => post({ authorId: 1, ...draft })))
  t.same(
    results.map((result) => result.value?.outcome ?? result.status),
    ['posted', 'rejected', 'posted', 'repeat', 'rejected', 'no-parent', 'posted'],
  )
  t.same([...(await sql`select chirp_count from users where id = 1`)], [{ chirp_count: 3 }])
})

t.test('the sweep takes what has expired, and only that', async (t) => {
  const ages = sql`(values (1, interval '-1 minute'), (2, interval '1 minute')) ages (n, remaining)`
  const born = sql`now() - interval '1 day' + remaining`
  await sql`insert into sessions (user_id, token_hash, user_agent, expires_at) select n, n, '', now() + remaining from ${ages}`
  await sql`insert into idempotency_keys select n, n, '', n, ${born} from ${ages}`
  await sql`insert into invitations (code, uses_left, expires_at) select n, n, now() + remaining from ${ages}`
  await sql`insert into invitations (code, uses_left) values ('spent', 0), ('lasting', 2)`
  await sql`
    insert into events (kind, chirp_id, created_at)
    select 'delete', n, ${born} - interval '6 days' from ${ages}, generate_series(1, case n when 1 then 10001 else 1 end) order by n`

  await sweepExpired(db)
  const left = await sql`
    select user_id from sessions union all select user_id from idempotency_keys
    union all select chirp_id from events union all select uses_left from invitations`.values()
  t.same(left.flat(), [2, 2, 2, 2, 2])
})

t.test('a transaction commits or rolls back whole, and announces only what commits', async (t) => {
  const heard = []
  database.changes.on('account', (id) => heard.push(id))
  const rename = (tx, id, fails) =>
    tx.transaction(async (inner) => {
      await inner.execute(`update users set bio = 'changed' where id = ${id}`)
      if (fails) throw new Error('Undone')
      await inner.announce(`account:${id}`)
    })
  await db.transaction(async (tx) => {
    await rename(tx, 1)
    await t.rejects(rename(tx, 2, true), /Undone/, 'one inside another fails alone')
    t.same(heard, [])
  })
  await t.rejects(db.transaction((tx) => rename(tx, 3).then(() => rename(tx, 4, true))))
  t.same(ids(await sql`select id from users where bio = 'changed'`), [1])
  t.same(heard, [1])
})

t.test('a batch of plain posts gives each chirp as it is then read back', async (t) => {
  const text = fc
    .array(fc.constantFrom(...'"\\{},\n é🐦#a'.match(/./gsu), 'NULL'), { minLength: 1 })
    .map((it) => it.join(''))
  const draft = fc.record({
    authorId: user,
    body: text,
    warning: fc.option(text, { nil: undefined }),
  })
  const drafts = fc.sample(draft, { seed, numRuns: 60 })
  const chirps = (await Promise.all(drafts.map(post))).map(({ chirp }) => chirp)
  t.same(
    chirps.map(({ author_id, body, warning }) => ({ authorId: author_id, body, warning })),
    drafts,
  )
  t.strictSame(chirps, await Promise.all(chirps.map(({ id }) => findChirp(db, STRANGER, id))))
  const stored = await sql`select to_json(terms) as terms from chirps order by id`
  t.strictSame(
    stored.map(({ terms }) => terms),
    drafts.map(chirpTerms),
  )
})

t.test(
  'a stamp changes with what it shows of its author, and not with their next post',
  async (t) => {
    const range = { sinceId: 0, maxId: Number.MAX_SAFE_INTEGER, limit: 1, sort: 'asc' }
    const stamp = async () => (await stampTimeline(db, asMember(1), range, FOLLOWING))[0].stamp
    await post({ authorId: 1 })
    const stamps = [await stamp()]
    await post({ authorId: 1 })
    t.equal(await stamp(), stamps[0])
    for (const change of [
      { handle: 'ada' },
      { display_name: 'Ada' },
      { is_chirpy_red: true },
      { avatar_url: '/a' },
    ]) {
      await sql`update users set ${sql(change)} where id = 1`
      stamps.push(await stamp())
    }
    t.equal(new Set(stamps).size, 5)
  },
)

t.test('plain posts with new, used and twin keys share a batch', async (t) => {
  const once = (key, hash = 'same') => ({ authorId: 1, once: { key, hash } })
  const { chirp } = await post(once('used'))
  const drafts = [
    { authorId: 1 },
    once('new'),
    once('twin'),
    once('twin'),
    once('used'),
    once('used', 'other'),
    { authorId: 2 },
  ]
  const postings = await Promise.all(drafts.map(post))
  t.strictSame(
    postings.map((it) => it.chirpId ?? it.outcome),
    ['posted', 'posted', 'posted', postings[2].chirp.id, chirp.id, 'key-reused', 'posted'],
  )
  t.strictSame(
    (await sql`select chirp_count from users where id < 3 order by id`).map((it) => it.chirp_count),
    [4, 1],
  )
})
