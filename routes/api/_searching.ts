import { listGroupNames } from '../../db/queries/audiences/reading.js'
import {
  readMatches,
  searchFiltered,
  toTsquery,
  type Match,
  type Plan,
} from '../../db/queries/chirps/search.js'
import { findProfile } from '../../db/queries/people/profiles.js'
import type { Chirp, SearchQuery } from '../../model/chirps.js'
import { rangeAfter, type Range } from '../../model/common.js'
import { clockIn } from '../../model/quiet-hours.js'
import {
  meetsClauses,
  Mistake,
  parseSearch,
  type Search,
  type Sought,
} from '../../model/search-query.js'
import { queryTerms } from '../../model/search-terms.js'
import type { Profile } from '../../model/users.js'
import { momentIn } from '../../model/wall-clock.js'
import { phrase, type Phrase } from '../../model/words.js'
import { invalid } from '../../plugins/http/errors/http-error.js'
import type { Context } from '../../plugins/operations/context.js'

/** A phrase is looked for in this many chirps that have its words, and then the page ends early. */
const PHRASE_SEARCH = { batch: 200, rounds: 5 }

type Reader = Pick<Context, 'db' | 'viewer'>

interface Found<Item> {
  chirps: Item[]
  /** Set if the page is short, and there may be more beyond this id. */
  stoppedAt?: number
}

const mistaken = (message: Phrase) => invalid(message, 'invalid_search')

function parse({ q = '', prefix }: SearchQuery): Search {
  try {
    return parseSearch(q, prefix)
  } catch (error) {
    throw error instanceof Mistake ? mistaken(error.words) : error
  }
}

async function findAuthors({ db, viewer }: Reader, handles: string[]): Promise<Profile[]> {
  const authors = new Map<number, Profile>()
  for (const handle of new Set(handles)) {
    const isOwn = handle.toLowerCase() === 'me' && viewer.id
    const author = await findProfile(db, viewer, isOwn || handle)
    if (!author)
      throw mistaken(phrase('“{operator}” is nobody’s handle', { operator: `from:${handle}` }))
    authors.set(author.id, author)
  }
  return [...authors.values()]
}

const IGNORING_CASE = new Intl.Collator('und', { sensitivity: 'base' })

/** Several groups can have one name. A private group is refused to an outsider just as a missing one is. */
async function findGroupIds({ db, viewer }: Reader, names: string[]) {
  if (names.length === 0) return undefined
  const known = await listGroupNames(db, viewer)
  const ids = names.flatMap((asked) => {
    const found = known.filter(
      ({ id, name }) => String(id) === asked || IGNORING_CASE.compare(name, asked.trim()) === 0,
    )
    if (found.length === 0)
      throw mistaken(
        phrase('“{operator}” is no group that you can read. Put a name with spaces in quotes', {
          operator: `in:${asked}`,
        }),
      )
    return found.map(({ id }) => id)
  })
  return [...new Set(ids)]
}

const toQuery = (clause: Sought[]): string =>
  `(${clause.map((it) => `${it.isNegated ? '!' : ''}(${toTsquery(it.terms, it.prefixes)})`).join(' | ')})`

/** Only a search that has a date needs its zone to be known. */
function toSeconds(wall: number | undefined, { time_zone, utc_offset = 0 }: SearchQuery) {
  if (wall === undefined) return undefined
  if (!time_zone) return wall / 1000 - 60 * utc_offset
  if (!clockIn(time_zone)) throw mistaken(phrase('time_zone must be a name such as Europe/Paris'))
  return momentIn(time_zone, wall) / 1000
}

async function plan(reader: Reader, search: Search, query: SearchQuery): Promise<Plan> {
  if (search.isBookmarked && !reader.viewer.id)
    throw mistaken(phrase('“in:bookmarks” is for members. Log in'))
  const authors = await findAuthors(reader, search.from)
  // A chirp that lacks a phrase may still have all its words.
  const indexed = search.clauses.filter((it) => !it.some((one) => one.isNegated && one.phrase))
  return {
    criteria: {
      query: indexed.map(toQuery).join(' & ') || undefined,
      authorIds: authors.length > 0 ? authors.map(({ id }) => id) : undefined,
      notAuthorIds: (await findAuthors(reader, search.notFrom)).map(({ id }) => id),
      groupIds: await findGroupIds(reader, search.in),
      notGroupIds: await findGroupIds(reader, search.notIn),
      since: toSeconds(search.since, query),
      until: toSeconds(search.until, query),
      hasPicture: search.hasPicture,
      isBookmarked: search.isBookmarked,
    },
    needsWord: indexed.some((clause) => clause.every((it) => !it.isNegated)),
    authorsChirps: authors.reduce((sum, it) => sum + it.chirp_count, 0),
  }
}

export async function findMatches(
  reader: Reader,
  range: Range,
  query: SearchQuery,
): Promise<Found<Match>> {
  const { db, viewer } = reader
  const parsed = parse(query)
  if (queryTerms(query.q ?? '').length === 0) return { chirps: [] }
  const planned = await plan(reader, parsed, query)
  if (!parsed.clauses.flat().some((it) => it.phrase))
    return { chirps: await searchFiltered(db, viewer, range, planned) }

  const chirps: Chirp[] = []
  let rest = { ...range, limit: PHRASE_SEARCH.batch }
  for (let round = 1; ; round++) {
    const candidates = await searchFiltered(db, viewer, rest, planned)
    const texts = await readMatches(db, viewer, rest, candidates)
    chirps.push(...texts.filter((it) => meetsClauses(parsed.clauses, it)))
    const last = candidates[rest.limit - 1]
    if (!last || chirps.length >= range.limit) return { chirps: chirps.slice(0, range.limit) }
    if (round === PHRASE_SEARCH.rounds) return { chirps, stoppedAt: last.id }
    rest = rangeAfter(rest, last.id)
  }
}

export async function search(
  reader: Reader,
  range: Range,
  query: SearchQuery,
): Promise<Found<Chirp>> {
  const { chirps, stoppedAt } = await findMatches(reader, range, query)
  return { chirps: await readMatches(reader.db, reader.viewer, range, chirps), stoppedAt }
}
