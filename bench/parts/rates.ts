// Requests a second, of one server against others.
import { deepStrictEqual } from 'node:assert/strict'
import { withConnection } from '../../db/bulk/loading.js'
import { CROWD_SIZE, READERS, VOCABULARY_SIZE } from '../../db/seed/index.js'
import { GROUPS_JOINED } from '../../db/seed/grouped.js'
import type { Chirp } from '../../model/chirps.js'
import { MEDIA_PATH } from '../../model/media.js'
import { ms, printTable, times, whole, type Row } from '../figures.js'
import { ANY_AUTHOR, anyChirp, ask, following, HOME, older, post, search } from '../load/works.js'
import { compare } from '../load/wrk.js'
import { AS_OPERATOR, asMember, logIn, send } from '../calls.js'
import { CHIRPS, isChosen, type Rig } from '../rig.js'
import { httpsSettings, startChirpy, startProgram, startUnhindered } from '../servers.js'

const POSTERS = 200
/** Readers are after the newest so many chirps. */
const RECENT = 20_000
const MASTODON_HOME = `'/api/v1/timelines/home?limit=20'`

interface Site {
  url: string
  tokens: string[]
  chirps: number
}

function worksAt({ tokens, chirps }: Site) {
  const [few, many] = [following(5, tokens), following(1000, tokens)]
  const recent = anyChirp(chirps, RECENT)
  return {
    'One chirp': ask(recent),
    'One chirp, on one connection': { ...ask(recent), connections: 1 },
    'One chirp, of any age': ask(anyChirp(chirps)),
    'One chirp, as a member': ask(recent, few),
    'An author’s page': ask(ANY_AUTHOR),
    'An author’s page, on one connection': { ...ask(ANY_AUTHOR), connections: 1 },
    'An author’s old page': ask(older(ANY_AUTHOR, chirps)),
    'Timeline, following 5': ask(HOME, few),
    'Timeline, following 1,000': ask(HOME, many),
    'Timeline’s old page, following 5': ask(older(HOME, chirps), few),
    'Timeline’s old page, following 1,000': ask(older(HOME, chirps), many),
    'Mastodon’s home, following 5': ask(MASTODON_HOME, few),
    'Mastodon’s home, following 1,000': ask(MASTODON_HOME, many),
    'Home, on a club’s site': ask(HOME, tokens),
    'A thread, on a club’s site': ask(`${anyChirp(chirps, 1000)} .. '/thread'`, tokens),
    'Everyone’s newest': ask(`'/api/chirps?sort=desc&limit=20'`, few),
    'A profile': ask(`'/api/users/' .. math.random(${CROWD_SIZE})`),
    'A chirp’s replies': ask(`${anyChirp(chirps)} .. '/replies'`),
    'Search, common word': search(1, 20),
    'Search, middling word': search(200, 400),
    'Search, rare word': search(VOCABULARY_SIZE - 500, VOCABULARY_SIZE),
    'Search, two middling words': search(200, 400, 2),
    // Last, since they write.
    'A like': ask(`${anyChirp(chirps)} .. '/like'`, tokens, 'PUT'),
    'A like, on a club’s site': ask(`${recent} .. '/like'`, tokens, 'PUT'),
    'A post': post(tokens),
    'A post, on one connection': { ...post(tokens), connections: 1 },
  }
}

/** Prints how the first site does against each of the others, at the works whose names match. */
async function race(sites: Record<string, Site>, wanted: RegExp, roundSeconds = 1): Promise<void> {
  const contenders = Object.values(sites).map((site) => ({ ...site, works: worksAt(site) }))
  const names = Object.keys(contenders[0]?.works ?? {}) as (keyof ReturnType<typeof worksAt>)[]
  const rows = []
  for (const name of names.filter((it) => wanted.test(it) && isChosen(it))) {
    const loads = contenders.map(({ url, works }) => ({ url, ...works[name] }))
    const measured = await compare(loads, roundSeconds)
    const row: Row = { Work: name }
    for (const [at, { perSecond, p50Ms }] of measured.entries()) {
      const site = Object.keys(sites)[at] ?? ''
      row[site] = `${whole(perSecond)} (${ms(p50Ms)})`
      if (at > 0) row[`Against ${site}`] = times(measured[0]?.perSecond ?? NaN, perSecond)
    }
    rows.push(row)
  }
  printTable('Requests a second, and the median time', rows)
}

async function startSite(DATABASE_URL: string, chirps = CHIRPS, checkout?: string): Promise<Site> {
  const { url } = await startUnhindered({ DATABASE_URL }, { checkout })
  return { url, chirps, tokens: await logIn(DATABASE_URL, POSTERS) }
}

export async function commit(rig: Rig): Promise<void> {
  const databases = [await rig.databaseOfCommit(), await rig.database()] as const
  const earlier = await startSite(databases[0], CHIRPS, rig.checkout())
  const today = await startSite(databases[1])
  async function readHome({ url, tokens }: Site) {
    const page = await send<Chirp[]>(`${url}/api/home?limit=20`, asMember(tokens[1]))
    return page.map(({ id, body, author, like_count }) => [id, body, author.handle, like_count])
  }
  deepStrictEqual(await readHome(today), await readHome(earlier))
  const sites = { Today: today, [`Commit ${rig.commit}`]: earlier }
  await race(sites, /^(?!.*club)/)

  // As the set-up page makes it, and everyone has a picture.
  const body = JSON.stringify({ visibility: 'members', home: 'everyone' })
  for (const { url } of [earlier, today])
    await send(`${url}/admin/api/settings`, { ...AS_OPERATOR, method: 'PUT', body })
  for (const url of databases)
    await withConnection(
      url,
      (sql) => sql`update users set avatar_url = ${MEDIA_PATH} || md5(handle) || '.webp'`,
    )
  await race(sites, /club/)
}

export async function baselines(rig: Rig): Promise<void> {
  const DATABASE_URL = await rig.database()
  const chirpy = await startSite(DATABASE_URL)
  async function startBaseline(name: string): Promise<Site> {
    const { url } = await startProgram([`bench/baselines/${name}.js`], { DATABASE_URL })
    for (const path of ['/api/chirps/77', '/api/chirps?sort=desc&limit=20&author_id=7'])
      deepStrictEqual(await send(url + path), await send(chirpy.url + path))
    return { ...chirpy, url }
  }
  const others = { bare: await startBaseline('bare'), usual: await startBaseline('usual') }
  await race({ Chirpy: chirpy, ...others }, /^(One chirp|An author’s page|A post)(, on one|$)/)
}

export async function https(rig: Rig): Promise<void> {
  const DATABASE_URL = await rig.database()
  const plain = await startSite(DATABASE_URL)
  const { url } = await startChirpy({ DATABASE_URL, ...(await httpsSettings(rig)) })
  const wanted = /^(One chirp|An author’s page|Timeline, following 5)$/
  // wrk connects anew for each round, and in a short one the handshakes would be an eighth of the work.
  await race({ HTTPS: { ...plain, url }, HTTP: plain }, wanted, 5)
}

export async function scale(rig: Rig): Promise<void> {
  const sized = async (chirps: number) => startSite(await rig.database(chirps), chirps)
  const sites = { 'All the chirps': await sized(CHIRPS), 'a tenth': await sized(CHIRPS / 10) }
  await race(sites, /^(One chirp|An author’s page|A profile|A post)$|^Timeline,|replies|Search/)
}

export async function groups(rig: Rig): Promise<void> {
  const site = await startSite(await rig.database(CHIRPS, true))
  const inMany = { ...site, tokens: site.tokens.slice(0, READERS / 2) }
  const inNone = { ...site, tokens: site.tokens.slice(READERS / 2, READERS) }
  await race({ [`In ${GROUPS_JOINED} groups`]: inMany, none: inNone }, /^Timeline/)
}
