import t from 'tap'
import * as lists from '#dist/db/chirp-lists.js'
import { postChirps } from '#dist/db/chirp-posting.js'
import { findChirps, removeChirp, threadExists } from '#dist/db/chirps.js'
import { Database } from '#dist/db/database.js'
import { setLike } from '#dist/db/likes.js'
import { findProfile, listProfiles } from '#dist/db/profiles.js'
import { searchChirps } from '#dist/db/search.js'
import { seedMany, wordOfRank } from '#dist/db/seed.js'
import { listTimeline } from '#dist/db/timeline.js'
import { toRange } from '#dist/model/common.js'
import { createDatabase } from '#support/database.js'

const CHIRPS = 60_000
const url = await createDatabase()
await seedMany(url, { chirps: CHIRPS })
const database = new Database(url, { timeoutMs: 60_000 })
t.teardown(() => database.close())

/** Counts what `work` reads of the tables that grow: whole scans, and index entries or rows. */
function reads(work) {
  return database.db.atomically(async (tx) => {
    const count = async () => {
      const [row] = await tx.rows(
        `select sum(pg_stat_get_xact_numscans(oid)) filter (where relkind = 'r')::int,
                sum(pg_stat_get_xact_tuples_returned(oid))::int
         from pg_class where relname ~ '^(chirps|users|likes|follows|mentions)' and relkind in ('r', 'i')`,
        [],
      )
      return row
    }
    const before = await count()
    await work(tx)
    const after = await count()
    return { scans: after[0] - before[0], rows: after[1] - before[1] }
  })
}

const page = (sort) => toRange({ limit: 20 }, sort)
const search =
  (sort, ...ranks) =>
  (db) =>
    searchChirps(db, 1, page(sort), ranks.map(wordOfRank))
const draft = { authorId: 1, body: 'Hello @member2', replyToId: 5, once: { key: 'k', hash: 'h' } }

for (const sort of ['desc', 'asc']) {
  const cases = [
    ['everyone’s page', 100, (db) => lists.listChirps(db, 1, page(sort))],
    ['an author’s page', 50, (db) => lists.listChirpsBy(db, 1, page(sort), 7)],
    ['a thread', 20, (db) => lists.listReplies(db, 1, page(sort), 500)],
    ['mentions', 100, (db) => lists.listMentions(db, 1, page(sort))],
    ['a timeline of 5', 200, (db) => listTimeline(db, 1, page(sort))],
    ['a timeline of 1,000', 1200, (db) => listTimeline(db, 2, page(sort))],
    ['followers', 3000, (db) => listProfiles(db, 1, page(sort), 'followers', 7)],
    ['a common word', 2500, search(sort, 1)],
    ['a rare word', 200, search(sort, 7000)],
    ['a common word and a rare one', 200, search(sort, 1, 7000)],
  ]
  for (const [name, most, work] of cases) check(`${name}, ${sort}`, most, work)
}
check('one chirp', 5, (db) => findChirps(db, [{ id: 7, viewerId: 1 }]))
check('a profile', 100, (db) => findProfile(db, 1, 'member7'))
check('whether a thread exists', 10, (db) => threadExists(db, 7))
check('a like', 10, (db) => setLike(db, 1, 7, true))
check('a post', 30, (db) => postChirps(db, [draft]))
check('a deletion', 30, (db) =>
  removeChirp(Object.assign(db, { announcing: (_, work) => work(db) }), 900),
)

function check(name, most, work) {
  t.test(`${name} stays on indexes`, async (t) => {
    const { scans, rows } = await reads(work)
    t.equal(scans, 0)
    t.ok(rows <= most, `${rows} entries read, of at most ${most}`)
  })
}
