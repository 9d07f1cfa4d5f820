import type { CallOptions, Chirp, NewPoll } from '../../../client/index.js'
import { withQuote } from '../../../model/quotes.js'
import { Complaint, explain, hasStatus, nullIfMissing } from '../../shared/failure.js'
import { endCountdown, patiently } from '../../shared/notices.js'
import { outdate } from '../../shared/kept-queries.js'
import { t } from '../../shared/words.js'
import { isUnreached } from '../device/network.js'
import { api } from '../session.js'
import { answerToWrite, keepChirp } from '../store/store.js'
import { newKey, type Draft, type Picture, type Writing } from './draft.js'
import { uploadMedia } from './uploading.js'

/** Writes a draft to the server. */
type Sender = (draft: Draft, options: CallOptions) => Promise<Chirp>

/** Gives the chirp. Otherwise the draft says what is wrong, unless it was stopped, or `mayWait` for a server that was not reached. */
export async function send(
  draft: Draft,
  sender: Sender,
  mayWait = false,
): Promise<Chirp | undefined> {
  const stop = new AbortController()
  draft.sending.value = { stop }
  draft.problem.value = ''
  try {
    const answer = answerToWrite()
    const chirp = await sender(draft, {
      signal: stop.signal,
      onRetry(retry) {
        draft.sending.value = { stop, isRetrying: true }
        patiently.onRetry?.(retry)
      },
    })
    keepChirp(chirp, answer)
    return chirp
  } catch (error) {
    if (stop.signal.aborted) endCountdown()
    else if (!isUnreached(error) || !mayWait) draft.problem.value = explain(error)
    return undefined
  } finally {
    draft.sending.value = undefined
    outdate(['page'], true)
  }
}

/** Saves unposted pictures' descriptions. The server keeps such a picture for a day, so an older one is sent again. */
async function prepare(draft: Draft, pictures: Picture[], options: CallOptions): Promise<void> {
  for (const { id, alt_text } of pictures) {
    if (await api.media.describe(id, alt_text, options).catch(nullIfMissing)) continue
    const file = draft.files.get(id)
    const again = file && (await uploadMedia(file, options, alt_text))
    if (again) draft.files.set(again.id, file)
    draft.changePicture(id, again ?? { isLost: true })
  }
  if (draft.content.media.some((it) => it.isLost))
    throw new Complaint(
      t(
        'A picture or video is kept for only a day unless it is posted. Remove it, and add it again.',
      ),
    )
}

export const isSame = <T>(a: T, b: T): boolean => JSON.stringify(a) === JSON.stringify(b)
const idsOf = (uploads: { id: number }[] = []) => uploads.map(({ id }) => id)
const changedIds = (now: { id: number }[], before?: { id: number }[]) =>
  isSame(idsOf(now), idsOf(before)) ? undefined : idsOf(now)

/** Less its empty boxes. */
export function pollOf({ poll }: Writing): NewPoll | undefined {
  const options = poll?.options.filter((text) => text.trim()) ?? []
  if (options.length === 1) throw new Complaint(t('A poll needs two options or more.'))
  return options.length > 0 ? { ...poll, options } : undefined
}

export const post: Sender = async (draft, options) => {
  await prepare(draft, draft.content.media, options)
  const { body, quote, warning, media, documents, event, to, reply_to_id, key } = draft.content
  const carried = {
    media_ids: idsOf(media),
    file_ids: idsOf(documents),
    poll: pollOf(draft.content),
    event,
  }
  const chirp = { body: withQuote(body, quote), warning, ...carried, ...to, reply_to_id }
  return api.chirps.post(chirp, { ...options, idempotencyKey: key }).catch((error: unknown) => {
    if (!hasStatus(error, 410, 422)) throw error
    draft.change({ key: newKey() })
    throw new Complaint(
      t('An earlier version of this chirp was already posted. Send it again to post this one too.'),
    )
  })
}

/** Sends only what the draft has changed. A published picture is described last, once the edit has been taken. */
export const editor =
  (id: number): Sender =>
  async (draft, options) => {
    const { original = draft.content } = draft.content
    const before = (picture: Picture) => original.media.find((it) => it.id === picture.id)
    const added = draft.content.media.filter((it) => !before(it))
    await prepare(draft, added, options)
    const { body, quote, warning = '', media, documents, poll, event } = draft.content
    const edit = {
      body:
        body === original.body ? (await api.chirps.get(id, options)).body : withQuote(body, quote),
      warning: warning === (original.warning ?? '') ? undefined : warning,
      media_ids: changedIds(media, original.media),
      file_ids: changedIds(documents, original.documents),
      poll: isSame(poll, original.poll) ? undefined : pollOf(draft.content),
      event: isSame(event, original.event) ? undefined : event,
      remove_event: original.event && !event,
      remove_poll: original.poll && !pollOf(draft.content),
    }
    const edited = await api.chirps.edit(id, edit, options)
    for (const picture of media) {
      if (picture.alt_text === (before(picture) ?? picture).alt_text) continue
      await api.media.describe(picture.id, picture.alt_text, options)
    }
    return edited
  }
