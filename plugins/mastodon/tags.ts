import type { TagUse } from '../../db/queries/chirps/tags.js'
import type { Origins } from '../http/requests/origins.js'
import type { Tag } from './entities.js'
import { tagUrl } from '../../model/html.js'

const DAY_SECONDS = 86_400

/** Its history is always seven days, today first: apps read it without checking that it has any. */
export function toTag(name: string, uses: TagUse[], { site }: Origins): Tag {
  const dayOf = (ms: number): number => Math.floor(ms / 1000 / DAY_SECONDS)
  const history = Array.from({ length: 7 }, (_, ago) => {
    const day = dayOf(Date.now()) - ago
    const those = uses.filter(({ created_at }) => dayOf(Date.parse(created_at)) === day)
    return {
      day: String(day * DAY_SECONDS),
      uses: String(those.length),
      accounts: String(new Set(those.map((use) => use.author_id)).size),
    }
  })
  return { name, url: tagUrl(site, name), history, following: false }
}
