import t from 'tap'
import * as lists from '#dist/db/queries/chirp-lists.js'
import { postChirp } from '#dist/db/queries/chirp-posting.js'
import { findChirp, removeChirp, threadExists } from '#dist/db/queries/chirps.js'
import { Database } from '#dist/db/connection/database.js'
import { setLike } from '#dist/db/queries/likes.js'
import { findProfile, listProfiles } from '#dist/db/queries/profiles.js'
import { searchChirps } from '#dist/db/queries/search.js'
import { seedMany, wordOfRank } from '#dist/db/seed/index.js'
import { listTimeline } from '#dist/db/queries/timeline.js'
import { toRange } from '#dist/model/common.js'
import { createDatabase } from '#support/database.js'

const CHIRPS = 60_000
const url = await createDatabase()
await seedMany(url, { chirps: CHIRPS })
const database = new Database(url, { timeoutMs: 60_000 })
t.teardown(() => database.close())

/** Counts what `work` reads of the tables that grow: whole scans, and index entries or rows. */
function reads(work) {
  return database.db.transaction(async (tx) => {
    const count = async () => {
      const [row] = await tx.rows(
        `select sum(pg_stat_get_xact_numscans(oid)) filter (where relkind = 'r')::int as scans,
                sum(pg_stat_get_xact_tuples_returned(oid))::int as rows
         from pg_class where relname ~ '^(chirps|users|likes|follows|mentions)' and relkind in ('r', 'i')`,
      )
      return row
    }
    const before = await count()
    await work(tx)
    const after = await count()
    return { scans: after.scans - before.scans, rows: after.rows - before.rows }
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
check('one chirp', 5, (db) => findChirp(db, 1, 7))
check('a profile', 100, (db) => findProfile(db, 1, 'member7'))
check('whether a thread exists', 10, (db) => threadExists(db, 7))
check('a like', 10, (db) => setLike(db, 1, 7, true))
check('a post', 30, (db) => postChirp(db, draft))
check('a deletion', 30, (db) => removeChirp(db, 900))

function check(name, most, work) {
  t.test(`${name} stays on indexes`, async (t) => {
    const { scans, rows } = await reads(work)
    t.equal(scans, 0)
    t.ok(rows <= most, `${rows} entries read, of at most ${most}`)
  })
}
