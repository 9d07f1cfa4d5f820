import type { Chirp, TimelineEntry } from '../../../client/index.js'
import type { Listing } from '../../shared/listing.js'
import type { Reading } from '../../shared/query.js'
import { answeredByCopy } from '../device/copy.js'
import { api } from '../session.js'
import { keepChirp, keepPerson } from './store.js'

const IDS_A_CALL = 100

/** A chirp in a list. */
export interface ListedChirp {
  /** The repost's, if it is one. */
  id: number
  chirpId: number
  /** What it answers, if the reader is to be shown that. */
  parentId?: number
  reposterId?: number
}

export type FeedListing = Listing<ListedChirp, TimelineEntry>

/** Stores chirps, with those that they answer, so that each can say what that was. */
export async function keepListed(found: TimelineEntry[], reading: Reading): Promise<ListedChirp[]> {
  const chirpIn = (entry: TimelineEntry): Chirp => entry.repost_of ?? entry
  const shown = new Set(found.map((entry) => keepChirp(chirpIn(entry), reading)))
  const parentIds = new Set(found.flatMap((entry) => chirpIn(entry).reply_to_id ?? []))
  const wanted = [...parentIds].filter((id) => !shown.has(id))
  while (wanted.length > 0 && !answeredByCopy.has(reading)) {
    for (const parent of await api.chirps.getMany(wanted.splice(0, IDS_A_CALL), reading))
      shown.add(keepChirp(parent, reading))
  }
  return found.map((entry) => {
    const { id: chirpId, reply_to_id } = chirpIn(entry)
    reading.topics.add(`chirp:${entry.id}`)
    return {
      id: entry.id,
      chirpId,
      parentId: reply_to_id && shown.has(reply_to_id) ? reply_to_id : undefined,
      reposterId: entry.repost_of && keepPerson({ ...entry.author, id: entry.author_id }, reading),
    }
  })
}
