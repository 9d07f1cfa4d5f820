import { HISTORY_DAYS, type TagUse } from '../../db/queries/chirps/tags.js'
import { tagUrl } from '../../model/html.js'
import type { Origins } from '../http/requests/origins.js'
import type { Tag } from './entities.js'

const DAY_SECONDS = 86_400

/** Its history is always seven days, today first: apps read it without checking that it has any. */
export function toTag(name: string, uses: TagUse[], { site }: Origins): Tag {
  const today = Math.floor(Date.now() / 1000 / DAY_SECONDS)
  const history = Array.from({ length: HISTORY_DAYS }, (_, ago) => {
    const day = today - ago
    const authorIds = uses.flatMap(([on, authorId]) => (on === day ? authorId : []))
    return {
      day: String(day * DAY_SECONDS),
      uses: String(authorIds.length),
      accounts: String(new Set(authorIds).size),
    }
  })
  return { name, url: tagUrl(site, name), history, following: false }
}
