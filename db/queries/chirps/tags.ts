import type { Chirp, Tag } from '../../../model/chirps.js'
import { toRange } from '../../../model/common.js'
import { searchTerms } from '../../../model/search-terms.js'
import { splitText } from '../../../model/text-pieces.js'
import { confine, type Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { listChirps } from './reading.js'
import { searchChirps } from './search.js'

const SAMPLE = toRange({ limit: 200 }, 'desc')
const MAX_TAGS = 10

/** A tag as it is indexed, which is the same for all its spellings. */
export const tagKey = (tag: string): string =>
  searchTerms(tag).find((term) => term.startsWith('#')) ?? '#'

export type TagUse = Pick<Chirp, 'author_id' | 'created_at'>
type UsedTag = Tag & { uses: TagUse[] }

/** The tags that begin with `start` and have lately been used most, each as it was last spelt. */
export async function listTags(db: Db, viewer: Viewer, start = ''): Promise<UsedTag[]> {
  const sought = start.trim().replace(/^[#＃]/, '')
  if (/\s/.test(sought)) return []
  const prefix = sought && tagKey(`#${sought}`)
  if (prefix === '#') return []
  const chirps = prefix
    ? await searchChirps(db, confine(viewer), SAMPLE, [prefix], [prefix])
    : await listChirps(db, viewer, SAMPLE)

  const tags = new Map<string, UsedTag>()
  for (const chirp of chirps) {
    for (const { kind, text } of splitText(chirp.body)) {
      // A number is more often an issue or a rank than a subject.
      const key = kind === 'tag' && !/^.\p{N}+$/u.test(text) && tagKey(text)
      if (!key || !key.startsWith(prefix)) continue
      const used = tags.get(key) ?? { tag: text, count: 0, uses: [] }
      used.count = used.uses.push(chirp)
      tags.set(key, used)
    }
  }
  return [...tags.values()].sort((a, b) => b.count - a.count).slice(0, MAX_TAGS)
}

/** The newest chirps that have the tag `#name`. */
export const listTagUses = (db: Db, viewer: Viewer, name: string): Promise<TagUse[]> =>
  searchChirps(db, confine(viewer), SAMPLE, [tagKey(`#${name}`)])
