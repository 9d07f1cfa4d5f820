import { MAX_HOME_UNREAD } from '../../../model/bounds.js'
import type { HomeMarker } from '../../../model/chirps.js'
import { address } from '../../shared/history.js'
import { frameQuery } from '../../shared/kept-queries.js'
import type { Absorb, Dependency, Reading } from '../../shared/query.js'
import { api, memberId } from '../session.js'
import type { Marker } from './reading.js'

const GAP_MS = 3000

/** With the unread entries that have come since. They come in order only within each update. */
type Known = HomeMarker & { laterIds: number[] }

function keep(marker: Known, { topics }: Reading): Known {
  if (marker.unread + marker.laterIds.length > 0) topics.add('removals')
  return marker
}

const absorb: Absorb<Known> = (marker, { posts, unread, last_read_id }, reading) => {
  // Neither a group's new count nor other notifications say anything of Home.
  if (unread || last_read_id === marker.last_read_id) return marker
  if (!posts) return undefined
  const ids = posts
    .filter((it) => it.id > marker.newest_id && it.author_id !== memberId.value && !it.off_timeline)
    .map((it) => it.id)
  const laterIds = [...new Set([...marker.laterIds, ...ids])].slice(0, MAX_HOME_UNREAD)
  return keep({ ...marker, laterIds }, reading)
}

/** `news` is the topic on which Home gains entries. */
export function homeMarker(news: Dependency): Marker | undefined {
  const query = frameQuery(
    // By the visit, since one from an earlier visit would put the line in the wrong place.
    `marker ${news} ${address.value.key}`,
    async (reading) => keep({ ...(await api.chirps.marker(reading)), laterIds: [] }, reading),
    ['notifications', 'groups', 'follows', news],
    { absorb, gapMs: GAP_MS },
  )
  const { data } = query
  return (
    data && {
      readId: data.read_up_to_id,
      savedId: data.last_read_id ?? -1,
      unread: Math.min(data.unread + data.laterIds.length, MAX_HOME_UNREAD),
      most: MAX_HOME_UNREAD,
      move: (id) =>
        api.chirps.moveMarker(id, { attempts: 1 }).then(() => query.hear({ stale: [news] }, true)),
    }
  )
}
