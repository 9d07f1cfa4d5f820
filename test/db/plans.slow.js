import t from '#support/tap.js'
import { Database } from '#dist/db/connection/database.js'
import { editChirp, listVersions } from '#dist/db/queries/chirps/editing.js'
import { setPinned } from '#dist/db/queries/chirps/pins.js'
import { ENTRY, stampChirpsBy } from '#dist/db/queries/chirps/entries.js'
import { setMark } from '#dist/db/queries/chirps/marks.js'
import { attachMedia, listPostedMedia } from '#dist/db/queries/chirps/pictures.js'
import { postChirp } from '#dist/db/queries/chirps/posting.js'
import * as lists from '#dist/db/queries/chirps/reading.js'
import { removeChirp } from '#dist/db/queries/chirps/removal.js'
import { searchChirps } from '#dist/db/queries/chirps/search.js'
import * as statuses from '#dist/db/queries/chirps/statuses.js'
import { findStart, readMissed, readNews } from '#dist/db/queries/chirps/stream.js'
import { listTags, listTagUses } from '#dist/db/queries/chirps/tags.js'
import { findThread, listIdsAround, threadExists } from '#dist/db/queries/chirps/threads.js'
import { findHomeMarker } from '#dist/db/queries/chirps/home-marker.js'
import { stampTimeline } from '#dist/db/queries/chirps/timeline.js'
import { readEvents } from '#dist/db/queries/events.js'
import * as notifications from '#dist/db/queries/notifications/notifications.js'
import { setThreadSetting } from '#dist/db/queries/notifications/threads.js'
import { searchProfiles, suggestProfiles } from '#dist/db/queries/people/directory.js'
import { findProfile, listProfiles } from '#dist/db/queries/people/profiles.js'
import { setRelationship } from '#dist/db/queries/people/relationships.js'
import { readUpdates } from '#dist/db/queries/updates.js'
import { chirpId, seedMany, wordOfRank } from '#dist/db/seed/index.js'
import { toRange } from '#dist/model/common.js'
import { asMember } from '#dist/model/viewer.js'
import { search as searchWith } from '#dist/routes/api/_searching.js'
import { createDatabase, openSql } from '#support/database.js'
import { checkerOf } from './plan-check.js'

const CHIRPS = 1_000_000
t.setTimeout(600_000)
const url = await createDatabase()
await seedMany(url, { chirps: CHIRPS })
const database = new Database(url, { timeoutMs: 60_000 })
t.teardown(() => database.close())

// A chain 10,000 deep from DEEP, 10,000 replies to WIDE, and rows in the tables that seeding leaves empty.
const [DEEP, WIDE, LAST] = [1, 10_001, 20_001].map((n) => chirpId(CHIRPS) + n)
await openSql(t, url).unsafe(`
  insert into chirps (id, author_id, reply_to_id, body, terms)
    select n, 7, case when n > ${WIDE} then ${WIDE} when n not in (${DEEP}, ${WIDE}) then n - 1 end, 'Yes',
      coalesce((select terms from chirps where id = n - 100000), '{}')
    from generate_series(${DEEP}, ${LAST}) n;
  create temporary table pairs as
    select n, 1 + n % 997 as member, 1 + n % 991 as other, 17 * n as chirp from generate_series(1, 50000) n
    where exists (select from chirps where id = 17 * n);
  select setval('chirps_id_seq', ${LAST});
  insert into bookmarks select member, chirp from pairs;
  insert into silences select member, chirp from pairs;
  insert into blocks select member + 100, other from pairs where n between 2000 and 7000;
  insert into tombstones select -n, null from pairs;
  insert into revisions (chirp_id, author_id, created_at, body) select chirp, member, now(), '' from pairs;
  insert into events (kind, user_id, chirp_id, newest_chirp_id) select 'edit', member, chirp, chirp from pairs order by n;
  update chirps set pinned = true where id in (select chirp from pairs where n < 2000);
  analyze`)

const [one, two, seven, blocker] = [1, 2, 7, 500].map(asMember)
const pictured = await lists.findChirp(database.db, one, 31)

const check = checkerOf(database.db)
const page = (sort) => toRange({ limit: 20 }, sort)
const following = { from: 'following' }
const search =
  (sort, ...ranks) =>
  (db) =>
    searchChirps(db, one, page(sort), ranks.map(wordOfRank))
const prefix = wordOfRank(1).slice(0, 2)
const draft = { authorId: 1, body: 'Hello @member2' }

const [common, usual, rare] = [1, 30, 7000].map(wordOfRank)
const day = (await lists.findChirp(database.db, one, chirpId(CHIRPS / 2))).created_at.slice(0, 10)
const OPERATOR_SEARCHES = [
  ['from:member77', 100],
  [`from:member77 ${common}`, 3000],
  [`from:member77 OR from:member78 ${rare}`, 5000],
  [`from:member7 ${rare}`, 500],
  [`before:${day}`, 1600],
  [`after:${day} ${common}`, 4000],
  [`before:${day} ${rare}`, 300],
  ['has:picture', 100],
  [`has:picture ${common}`, 20_000],
  [`in:bookmarks ${common}`, 300],
  [`${common} -${usual}`, 2500],
  [`-${common}`, 200],
  [`${rare} OR ${usual}`, 2500],
  [`"${common} ${usual}"`, 20_000],
]

for (const sort of ['desc', 'asc']) {
  const cases = [
    ['everyone’s page', 100, (db) => lists.listChirps(db, one, page(sort))],
    ['an author’s page', 50, (db) => lists.listChirpsBy(db, one, page(sort), 7)],
    ['its stamps', 150, (db) => stampChirpsBy(db, one, page(sort), 7)],
    [
      'an author’s statuses',
      200,
      (db) =>
        statuses.listEntryIdsBy(db, one, page(sort), 7, {
          withReplies: false,
          withReposts: true,
          onlyPictures: false,
        }),
    ],
    ['statuses with pictures', 50, (db) => statuses.listPicturedIds(db, one, page(sort))],
    ['favourites', 150, (db) => lists.listLiked(db, seven, page(sort))],
    ['a thread', 20, (db) => lists.listReplies(db, one, page(sort), { parentId: 500 })],
    ['mentions', 100, (db) => lists.listMentions(db, one, page(sort))],
    ['a timeline of 5', 300, (db) => stampTimeline(db, one, page(sort), following)],
    ['a timeline of 1,000', 400, (db) => stampTimeline(db, two, page(sort), following)],
    ['followers', 100, (db) => listProfiles(db, one, page(sort), 'followers', 7)],
    ['an app’s timeline', 300, (db) => statuses.stampStatuses(db, one, page(sort), following)],
    ['everyone at home', 150, (db) => stampTimeline(db, one, page(sort), { from: 'everyone' })],
    [
      'a timeline beside some blocks',
      1500,
      (db) => stampTimeline(db, blocker, page(sort), following),
    ],
    ['notifications', 150, (db) => notifications.listNotifications(db, seven, page(sort))],
    ['an app’s', 150, (db) => notifications.listBriefs(db, seven, page(sort))],
    ['bookmarks', 150, (db) => lists.listBookmarks(db, seven, page(sort))],
    ['the gallery', 100, (db) => listPostedMedia(db, one, page(sort))],
    ['pins', 30, (db) => lists.listPins(db, one, page(sort), { authorId: 7 })],
    [
      'chirps by id',
      20,
      (db) => lists.listChirpsAmong(db, one, page(sort), { ids: [5, 500, 50_000] }),
    ],
    ['who liked', 20, (db) => listProfiles(db, one, page(sort), 'likers', 17)],
    ['who reposted', 20, (db) => listProfiles(db, one, page(sort), 'reposters', 17)],
    ['the directory', 100, (db) => searchProfiles(db, one, page(sort))],
    ['people by name', 200, (db) => searchProfiles(db, one, page(sort), 'member77')],
    [
      'a prefix',
      5000,
      (db) => searchWith({ db, viewer: one }, page(sort), { q: prefix, prefix: true }),
    ],
    ['a common word', 2500, search(sort, 1)],
    ['a rare word', 200, search(sort, 7000)],
    ['a common word and a rare one', 200, search(sort, 1, 7000)],
  ]
  for (const [q, most] of OPERATOR_SEARCHES) {
    cases.push([q, most, (db) => searchWith({ db, viewer: seven }, page(sort), { q })])
  }
  for (const [name, most, work] of cases) check(`${name}, ${sort}`, most, work)
}
check('what is new at home', 8000, (db) => findHomeMarker(db, one, 'everyone', 0))
check('one chirp', 5, (db) => lists.findChirp(db, one, 7))
check('a chirp and a repost as statuses', 40, (db) => statuses.findStatuses(db, one, [7, 51]))
check('the same as entries', 40, (db) => ENTRY.find(db, one, [7, 51]))
check('a profile', 100, (db) => findProfile(db, one, 'member7'))
check('whether a thread exists', 10, (db) => threadExists(db, one, 7))
for (const wanted of [true, false]) {
  const verb = wanted ? 'a' : 'undoing a'
  for (const mark of ['like', 'repost', 'bookmark']) {
    check(`${verb} ${mark}`, 20, (db) => setMark(db, mark, { user_id: 1, chirp_id: 7, wanted }))
  }
  for (const kind of ['follow', 'mute', 'block']) {
    check(`${verb} ${kind}`, 30, (db) =>
      setRelationship(db, kind, { user_id: 1, target_id: 77 }, wanted),
    )
  }
  check(`${verb} pin`, 10, (db) => setPinned(db, { id: DEEP, author_id: 7 }, wanted))
  check(`${verb} silence`, 10, (db) =>
    setThreadSetting(db, 'silence', { actor: one, chirpId: 7, isOn: wanted }),
  )
}
check('the top of a chain 10,000 deep', 400, (db) => findThread(db, one, DEEP, {}))
check('the foot of that chain', 400, (db) => findThread(db, one, WIDE - 1, {}))
check('its last page, which climbs back to the top', 25_000, (db) =>
  findThread(db, one, DEEP, { after: WIDE - 9 }),
)
check('a chirp with 10,000 replies', 500, (db) => findThread(db, one, WIDE, {}))
check('the middle of those', 500, (db) => findThread(db, one, WIDE, { after: WIDE + 5000 }))
check('an edit', 40, (db) => editChirp(db, 7, { body: 'Now @member3' }))
check('attaching a picture', 20, (db) =>
  attachMedia(db, { id: 31, author_id: pictured.author_id }, [1]),
)
check('a history', 10, (db) => listVersions(db, one, 17))
check('the unread count', 100, (db) => notifications.countUnread(db, [seven]))
check('marking as read', 10, (db) => notifications.markRead(db, 7, 30_000))
check('marking chirps as read', 50, (db) => notifications.markChirpsRead(db, 7, [17, 500]))
check('updates for 1,000 readers', 1500, (db) => {
  const events = ['chirp', 'like', 'repost'].map((kind, at) => ({
    kind,
    user_id: 7,
    chirp_id: 500 + at,
  }))
  return readUpdates(db, events, new Set(Array.from({ length: 1000 }, (_, at) => at + 1)))
})
check('suggestions', 500, (db) => suggestProfiles(db, one))
for (const start of ['', prefix, common, wordOfRank(150), 'none'])
  check(`tags that begin with “${start}”`, 1000, (db) => listTags(db, one, start))
check('a tag’s week', 1000, (db) => listTagUses(db, one, usual))
check('the stamps of statuses', 30, (db) => statuses.stampEach(db, one, [7, 51]))
check('a context in that chain', 600, (db) => listIdsAround(db, one, DEEP + 5000, 20))
check('what a stream missed', 3000, async (db) => {
  const { place, endId } = await findStart(db, one, 500_000)
  await readMissed(db, one, place, endId)
})
check('a stream’s news for 1,000 readers', 400, async (db) => {
  const readers = Array.from({ length: 1000 }, (_, at) => asMember(at + 1))
  await readNews(db, (await readEvents(db, 0)).slice(0, 2), readers)
})
check('a deletion within a thread', 40, (db) => removeChirp(db, { id: DEEP + 5, author_id: 7 }))
check('a plain post', 10, (db) => postChirp(db, { authorId: 1, body: 'Hello' }))
check(
  'a post with a key',
  10,
  (db) => postChirp(db, { ...draft, once: { key: 'k', hash: 'h' } }),
  [1],
)
check('a reply with a mention', 30, (db) => postChirp(db, { ...draft, replyToId: 5 }))
check('a deletion', 30, (db) => removeChirp(db, { id: 900, author_id: 7 }))
