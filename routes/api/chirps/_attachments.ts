// What a chirp carries besides its text.
import type { Db } from '../../../db/connection/handle.js'
import { setLink, type Target } from '../../../db/queries/chirps/cards.js'
import { setOccasion } from '../../../db/queries/chirps/occasions.js'
import { attachDocuments, attachMedia } from '../../../db/queries/chirps/pictures.js'
import { setPoll } from '../../../db/queries/chirps/polls.js'
import { indexChirp } from '../../../db/queries/chirps/reindex.js'
import { MAX_URL_LENGTH } from '../../../model/bounds.js'
import type { Chirp } from '../../../model/chirps.js'
import { FILE_NAME } from '../../../model/media.js'
import type { StoredOccasion } from '../../../model/occasions.js'
import type { StoredPoll } from '../../../model/polls.js'
import { invalid } from '../../../plugins/http/errors/http-error.js'
import type { Context } from '../../../plugins/operations/context.js'

/** Each that is given replaces what the chirp had. */
export interface Attachments {
  mediaIds?: number[]
  fileIds?: number[]
  poll?: StoredPoll | null
  event?: StoredOccasion | null
  link?: Target
}

export const hasAny = (given: Attachments): boolean =>
  Object.values(given).some((it) => it !== undefined)

/** Call it in the transaction that posts or edits `chirp`. It gives the chirp as it then is. */
export async function attach(tx: Db, chirp: Chirp, given: Attachments): Promise<Chirp> {
  const { mediaIds, fileIds, poll, event, link } = given
  const after = { ...chirp }
  if (mediaIds && !(after.media = await attachMedia(tx, chirp, mediaIds)))
    throw invalid(
      'A picture is not yours, is in another chirp, or was left unposted for a day. Upload it again',
      'invalid_media',
    )
  if (fileIds && !(after.files = await attachDocuments(tx, chirp, fileIds)))
    throw invalid(
      'A document is not yours, is in another chirp, or was left unposted for a day. Upload it again',
      'invalid_file',
    )
  if (poll !== undefined) {
    await setPoll(tx, chirp.id, poll)
    after.poll = poll ? { ...poll, closed: false, choices: [] } : undefined
  }
  if (event !== undefined) {
    await setOccasion(tx, chirp, event)
    after.event = event ? { ...event, rsvp: null } : undefined
  }
  // No other server is to hear of what is in a message.
  if (link)
    Object.assign(
      after,
      await setLink(tx, chirp, chirp.conversation_id ? { chirpId: link.chirpId } : link),
    )
  if (after.event || after.poll || after.files || after.media) await indexChirp(tx, after)
  return after
}

/** A card's `url` with a private file's name in it would be signed on its way out. */
const NAMES_FILE = new RegExp(FILE_NAME)

/** Undefined if the chirp has nothing to show of `address`. */
export function targetOf(context: Context, address: string | undefined): Target | undefined {
  const url = address === undefined ? null : URL.parse(address)
  if (!url) return undefined
  if (context.isOwnHost(url.host)) {
    const id = /^\/app\/chirps\/([1-9]\d{0,14})\/?$/.exec(url.pathname)?.[1]
    return id ? { chirpId: Number(id) } : undefined
  }
  url.hash = ''
  const isFetched =
    context.server.site.settings.link_previews &&
    url.href.length <= MAX_URL_LENGTH &&
    !NAMES_FILE.test(url.href)
  return isFetched ? { url: url.href } : undefined
}
