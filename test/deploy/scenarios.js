// What is shown both on the embedded Postgres and on the system's.
import { migrations } from '#dist/db/migrate.js'
import { tally, underLoad } from './support.js'

export async function startedAsOne(t, site, sql) {
  const applied = await sql`select version from schema_versions`
  t.equal(applied.length, migrations.length, 'each migration ran once')
  for (const issuer of site.direct) {
    const as = await issuer.signUp()
    const replies = await Promise.all(site.direct.map((it) => it.call('GET /api/me', { as })))
    t.same(tally(replies.map((it) => it.status)), { 200: 3 }, 'all accept the tokens of each')
  }
}

/** Leaves the first replica dead. */
export async function killOneUnderLoad(t, site) {
  const member = await site.signUp()
  const { reads, posts } = await underLoad(site, member, () => site.replicas[0].stop('SIGKILL'))
  t.same(tally(reads), { 200: reads.length }, 'no read fails')

  const stored = await site.ok(`GET /api/chirps?author_id=${member.id}`)
  const ids = new Map(stored.map((chirp) => [chirp.body, chirp.id]))
  t.equal(ids.size, stored.length, 'no chirp is doubled')
  const lost = posts.filter((it) => it.status === 201 && ids.get(it.text) !== it.answer.id)
  t.same(lost, [], 'no acknowledged chirp is lost')

  const unanswered = posts.filter((post) => post.status !== 201)
  t.ok(unanswered.length <= 4, 'only posts in flight fail, of which each of four posters has one')
  t.same(
    unanswered.filter((post) => post.answer.code !== 'no_answer'),
    [],
    'and those are not told that nothing was done',
  )
}
