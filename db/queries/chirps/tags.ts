import { sql, type SQL } from 'drizzle-orm'
import type { Tag } from '../../../model/chirps.js'
import { toRange } from '../../../model/common.js'
import { searchTerms } from '../../../model/search-terms.js'
import { splitText } from '../../../model/text-pieces.js'
import { confine, type Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { statement, type Slots } from '../../connection/statement.js'
import { VIEWER } from '../visibility.js'
import { searchFiltered, searchIndex, toTsquery, type Match } from './search.js'
import { chirp, siteChirps } from './sources.js'

/** A list of tags goes by so many of the newest chirps, or else of the newest that have such a tag. */
const SAMPLE = { newest: 200, found: 50 }
const MAX_TAGS = 10
export const HISTORY_DAYS = 7

/** A tag as it is indexed, which is the same for all its spellings. */
export const tagKey = (tag: string): string =>
  searchTerms(tag).find((term) => term.startsWith('#')) ?? '#'

/** A use in the last `HISTORY_DAYS`. Its day is counted from 1970. */
export type TagUse = [day: number, authorId: number]

interface Counted {
  key: string
  count: number
  /** Of the newest chirp that has it. */
  text: string
  uses: TagUse[] | null
}

const SAMPLED = { viewer: VIEWER, prefix: 'text', ids: 'bigint[]' } as const

const counting = (sample: (slots: Slots<typeof SAMPLED>) => SQL) =>
  statement(
    SAMPLED,
    (slots) => sql<Counted>`
      select key, count(*), (array_agg(concat_ws(E'\\n', ${chirp.body}, ${chirp.warning}) order by ${chirp.id} desc))[1] as text,
        json_agg(json_build_array(${chirp.created_at}::date - '1970-01-01', ${chirp.author_id}))
          filter (where ${chirp.created_at} > now() - ${HISTORY_DAYS} * interval '1 day') as uses
      from (${sample(slots)}) chirp, unnest(${chirp.terms}) key
      where concat(${chirp.body}, ${chirp.warning}) like any('{%#%,%＃%}') and starts_with(key, ${slots.prefix}) and (key !~ '^#[0-9]+$' or key = ${slots.prefix})
      group by key order by count(*) desc, max(${chirp.id}) desc, key limit ${MAX_TAGS}`,
  )
const AMONG_NEWEST = counting(
  ({ viewer }) =>
    sql`select * from ${siteChirps(viewer)} order by ${chirp.id} desc limit ${SAMPLE.newest}`,
)
const AMONG_THESE = counting(
  ({ viewer, ids }) => sql`select * from ${siteChirps(viewer)} where ${chirp.id} = any(${ids})`,
)

export type UsedTag = Tag & { uses: TagUse[] }

/** A number is more often an issue or a rank than a subject. */
function toUsedTag({ key, count, text, uses }: Counted): UsedTag | [] {
  const tag = splitText(text).find((it) => it.kind === 'tag' && tagKey(it.text) === key)?.text
  return tag && !/^.\p{N}+$/u.test(tag) ? { tag, count, uses: uses ?? [] } : []
}

/** The tags that begin with `start` and have lately been used most, each as it was last spelt. */
export async function listTags(db: Db, viewer: Viewer, start = ''): Promise<UsedTag[]> {
  const sought = start.trim().replace(/^[#＃]/, '')
  const prefix = tagKey(`#${sought}`)
  if (/\s/.test(sought) || (sought && prefix === '#')) return []
  // The index has to gather every use of every tag that has the prefix, so it is spared the commonest beginnings.
  if (sought.length <= 2) {
    const lately = await db.rows(AMONG_NEWEST({ viewer, prefix, ids: null }))
    if (!sought || lately.reduce((sum, { count }) => sum + count, 0) >= MAX_TAGS)
      return lately.flatMap(toUsedTag)
  }
  const found = await searchIndex(db, confine(viewer), toRange({ limit: SAMPLE.found }, 'desc'), {
    query: toTsquery([prefix], [prefix]),
  })
  return (await countAmong(db, viewer, prefix, found)).flatMap(toUsedTag)
}

const countAmong = async (
  db: Db,
  viewer: Viewer,
  prefix: string,
  found: Match[],
): Promise<Counted[]> =>
  found.length > 0 ? db.rows(AMONG_THESE({ viewer, prefix, ids: found.map(({ id }) => id) })) : []

export async function listTagUses(db: Db, viewer: Viewer, name: string): Promise<TagUse[]> {
  const key = tagKey(`#${name}`)
  const criteria = { query: toTsquery([key]), since: Date.now() / 1000 - HISTORY_DAYS * 86_400 }
  const found = await searchFiltered(
    db,
    confine(viewer),
    toRange({ limit: SAMPLE.newest }, 'desc'),
    { criteria, needsWord: true, authorsChirps: 0 },
  )
  return (await countAmong(db, viewer, key, found)).find((it) => it.key === key)?.uses ?? []
}
