// Four fifths of these chirps are in groups, most of them in ones that the reader is not in.
import t from '#support/tap.js'
import { Database } from '#dist/db/connection/database.js'
import { listChirpsIn } from '#dist/db/queries/audiences/chirps.js'
import { addMembers, removeMember } from '#dist/db/queries/audiences/members.js'
import { markAudienceRead } from '#dist/db/queries/audiences/read-marks.js'
import * as audiences from '#dist/db/queries/audiences/reading.js'
import { stampChirpsBy } from '#dist/db/queries/chirps/entries.js'
import { listChirpsWithFiles, listPinned } from '#dist/db/queries/chirps/kept.js'
import { unkeepEdited } from '#dist/db/queries/chirps/pins.js'
import { listPostedMedia } from '#dist/db/queries/chirps/pictures.js'
import { postChirp } from '#dist/db/queries/chirps/posting.js'
import * as lists from '#dist/db/queries/chirps/reading.js'
import { findChirpsToErase } from '#dist/db/queries/chirps/removal.js'
import { findStart, readMissed, readNews } from '#dist/db/queries/chirps/stream.js'
import { stampTimeline } from '#dist/db/queries/chirps/timeline.js'
import * as deliveries from '#dist/db/queries/notifications/deliveries.js'
import { takeFanoutStep } from '#dist/db/queries/notifications/fanouts.js'
import { countUnread } from '#dist/db/queries/notifications/notifications.js'
import { suggestProfiles } from '#dist/db/queries/people/directory.js'
import { listMembers } from '#dist/db/queries/people/profiles.js'
import { readUpdates } from '#dist/db/queries/updates.js'
import { chirpId, seedMany, wordOfRank } from '#dist/db/seed/index.js'
import { toRange } from '#dist/model/common.js'
import { asMember } from '#dist/model/viewer.js'
import { search } from '#dist/routes/api/_searching.js'
import { createDatabase, openSql } from '#support/database.js'
import { checkerOf } from './plan-check.js'

const CHIRPS = 1_000_000
t.setTimeout(600_000)
const url = await createDatabase()
await seedMany(url, { chirps: CHIRPS, hasGroups: true })
const database = new Database(url, { timeoutMs: 60_000 })
t.teardown(() => database.close())
const check = checkerOf(database.db)

const [HUGE, USUAL, QUIET] = [1, 399, 400].map((n) => chirpId(CHIRPS) + n)
// Member 101 talks with a hundred others, in what were groups.
const sql = openSql(t, url)
await sql.unsafe(`
  update audiences set kind = 'direct' where id between ${HUGE + 1} and ${HUGE + 100};
  insert into memberships (audience_id, user_id, is_direct, notify, last_read_id)
    select id, 101, true, 'all', 0 from audiences where kind = 'direct' on conflict do nothing;
  update memberships set is_direct = true, last_read_id = 990000 where audience_id between ${HUGE + 1} and ${HUGE + 100};
  update memberships set notify = 'all' where audience_id = ${HUGE};
  insert into push_subscriptions (user_id, endpoint, service, keys, kinds, pushed_id)
    select id, id, '', '{}', '{post,reply,mention,like}', read_notification_id from users;
  update chirps set kept = true, files = '[]', terms = terms || '{:file}' where id % 499 = 0;
  analyze`)
// The rows that those updates replaced would be counted as read, for as long as Postgres kept them.
await sql`vacuum memberships, chirps`

const [inFifty, wideInFifty, inNone, inHuge, inFew] = [1, 2, 51, 101, 700].map(asMember)
const personal = { from: 'following', withMessages: true }
for (const sort of ['desc', 'asc']) {
  const page = toRange({ limit: 20 }, sort)
  const inside = (viewer, audienceId) => (db) => listChirpsIn(db, viewer, page, { audienceId })
  const finding = (viewer, q) => (db) => search({ db, viewer }, page, { q })
  // prettier-ignore
  for (const [name, most, work] of [
    ['everyone’s page', 100, (db) => lists.listChirps(db, inNone, page)],
    ['an author’s page', 50, (db) => lists.listChirpsBy(db, inNone, page, 7)],
    ['its stamps', 150, (db) => stampChirpsBy(db, inNone, page, 7)],
    ['a timeline in no group', 300, (db) => stampTimeline(db, inNone, page, personal)],
    ['a timeline in 50 groups', 450, (db) => stampTimeline(db, inFifty, page, personal)],
    ['the same, following 1,000', 3000, (db) => stampTimeline(db, wideInFifty, page, personal)],
    ['everyone at home, in 50 groups', 300, (db) => stampTimeline(db, inFifty, page, { from: 'everyone' })],
    ['a huge group', 100, inside(inHuge, HUGE)],
    ['a usual group', 100, inside(inFifty, USUAL)],
    ['a group with one old chirp', 20, inside(inFifty, QUIET)],
    ['a group that one is not in', 10, inside(inFifty, HUGE)],
    ['one’s groups, with all unread', 5000, (db) => audiences.listGroups(db, inFifty, page)],
    ['a group’s members', 150, (db) => listMembers(db, inHuge, page, HUGE)],
    ['100 conversations', 3000, (db) => audiences.listConversations(db, inHuge, page)],
    ...[0, HUGE, QUIET].flatMap((groupId) => [
      [`the pins of ${groupId}`, 150, (db) => listPinned(db, inHuge, page, { groupId })],
      [`the files of ${groupId}`, 150, (db) => listChirpsWithFiles(db, inHuge, page, { groupId })],
    ]),
    ['in: a quiet group', 1000, finding(inFifty, `in:${QUIET}`)],
    ['in: a huge group, with a common word', 8000, finding(inHuge, `in:${HUGE} ${wordOfRank(1)}`)],
    ['in: a huge group, with a rare word', 2000, finding(inHuge, `in:${HUGE} ${wordOfRank(7000)}`)],
    ['has:file', 8000, finding(inHuge, 'has:file')],
    // Each of its two statements lists the reader's hundred audiences.
    ['has:video, with none', 250, finding(inHuge, 'has:video')],
    ['the gallery', 1000, (db) => listPostedMedia(db, inNone, page)],
    ['a common word', 1500, finding(inFifty, wordOfRank(1))],
    ['a rare word', 200, finding(inFifty, wordOfRank(7000))],
    // Nothing private is read for an outsider. With it, each of these would be five times as much.
    ['an outsider’s common word', 1000, finding(inNone, wordOfRank(1))],
    ['an outsider’s middling word', 800, finding(inNone, wordOfRank(600))],
    ['a prefix, in a few small groups', 1500, (db) => search({ db, viewer: inFew }, page, { q: wordOfRank(30), prefix: true })],
    ['an outsider’s rare word', 150, finding(inNone, wordOfRank(7000))],
  ])
    check(`${name}, ${sort}`, most, work)
}
check('a private chirp', 10, (db) => lists.findChirp(db, inFifty, 1))
check('unpinning what is edited', 20, (db) => unkeepEdited(db, 499, 7))
check('unread messages', 4000, (db) => audiences.countUnreadMessages(db, inHuge))
check('unread notifications', 100, (db) => countUnread(db, [inHuge]))
check('marking a group as read', 50, (db) => markAudienceRead(db, inHuge, HUGE))
check('suggestions', 500, (db) => suggestProfiles(db, inNone))
check('a step of erasing', 50, (db) => findChirpsToErase(db, { audienceId: QUIET }, 20))
check('what a stream missed', 4000, async (db) => {
  const reader = inFifty
  const { place, endId } = await findStart(db, reader, 500_000)
  await readMissed(db, reader, place, endId)
})
const readerIds = Array.from({ length: 1000 }, (_, at) => at + 1)
const events = [{ kind: 'chirp', user_id: 7, chirp_id: 1, audience_id: QUIET }]
check('news for 1,000 readers', 200, (db) => readNews(db, events, readerIds.map(asMember)))
check('updates for them', 200, (db) => readUpdates(db, events, new Set(readerIds)))
check('a post to a group of 500', 50, (db) =>
  postChirp(db, { authorId: 101, body: 'Hello', address: { id: HUGE, isDirect: false } }),
)
check('a step of telling 250 of them', 2000, async (db) => t.ok(await takeFanoutStep(db)))
check('adding one more', 50, (db) => addMembers(db, HUGE, [51]))
check('removing them', 50, (db) => removeMember(db, 51, HUGE))
check('finding that a member has pushes due', 20, (db) => deliveries.markDue(db, [101]))
check('claiming 32 pushes', 8000, async (db) => {
  await db.execute(
    `update push_subscriptions set due_at = '2000-01-01' where user_id between 1 and 32`,
  )
  await db.execute(`
    insert into notifications (user_id, actor_id, kind, chirp_id)
    select id, 101, 'mention', (select max(id) from chirps where audience_id is null) from users where id <= 32
    on conflict do nothing`)
  t.ok((await deliveries.claimDue(db, 32, {}, 32)).some(({ news }) => news))
})
