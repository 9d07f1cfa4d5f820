import type { CallOptions, Media } from '../../../client/index.js'
import {
  MAX_DOCUMENTS,
  MAX_JPEG_BYTES,
  MAX_PICTURES,
  MAX_VIDEO_BYTES,
} from '../../../model/bounds.js'
import { fileTooLarge } from '../../../model/picture-kinds.js'
import { explain, withFullStop } from '../../shared/failure.js'
import { toast } from '../../shared/notices.js'
import { t } from '../../shared/words.js'
import { progressListeners } from '../pictures/progress.js'
import { api } from '../session.js'
import type { Draft, Upload } from './draft.js'

const STILL_SIDE = 1280
const PATIENCE_MS = 5000
const FRAME = { tries: 20, pauseMs: 100 }

/** A frame from near the start. Undefined if this browser cannot play the video. */
async function stillOf(file: File): Promise<Blob | undefined> {
  const video = Object.assign(document.createElement('video'), { muted: true, playsInline: true })
  const isShown = new Promise((resolve) => {
    // The very first frame is often black.
    video.onloadedmetadata = () => (video.currentTime = Math.min(1, video.duration / 2))
    video.onseeked = () => resolve(video.videoWidth > 0)
    video.onerror = () => resolve(false)
    setTimeout(resolve, PATIENCE_MS, false)
  })
  video.src = URL.createObjectURL(file)
  try {
    if (!(await isShown)) return undefined
    const { videoWidth, videoHeight } = video
    const scale = Math.min(1, STILL_SIDE / Math.max(videoWidth, videoHeight))
    const size = { width: videoWidth * scale, height: videoHeight * scale }
    const canvas = Object.assign(document.createElement('canvas'), size)
    const context = canvas.getContext('2d', { willReadFrequently: true })
    // A browser may end its seeking before it has the frame, and then draws plain black.
    for (let tries = 0; context && tries < FRAME.tries; tries++) {
      context.drawImage(video, 0, 0, canvas.width, canvas.height)
      const { data } = context.getImageData(0, canvas.height >> 1, canvas.width, 1)
      if (data.some((level, at) => at % 4 < 3 && level > 0)) break
      await new Promise((resolve) => setTimeout(resolve, FRAME.pauseMs))
    }
    return (
      (await new Promise<Blob | null>((done) => canvas.toBlob(done, 'image/jpeg'))) ?? undefined
    )
  } finally {
    URL.revokeObjectURL(video.src)
  }
}

/** Uploads a picture, or a video with its still. */
export async function uploadMedia(
  file: File,
  options: CallOptions,
  alt_text?: string,
): Promise<Media> {
  const thumbnail = file.type.startsWith('video/') ? await stillOf(file) : undefined
  return api.media.upload({ file, thumbnail, alt_text }, options)
}

/** A video goes with the pictures. */
const isPicture = ({ type, name }: File): boolean =>
  /^(image|video)\//.test(type) || /\.(jpe?g|png|gif|webp|avif|hei[cf])$/i.test(name)

/** Sends files one at a time, so that they keep their order. One that fails waits to be tried again. */
export function attach(draft: Draft, offered: Iterable<File>, asDocuments = false): void {
  const files = [...offered]
  const others = draft.uploads.value.filter(({ file }) => !files.includes(file))
  const { media, documents } = draft.content
  const waiting = others.filter((it) => !it.isDocument).length
  let [pictures, rest] = [media.length + waiting, documents.length + others.length - waiting]
  const added = files
    .map((file) => ({
      file,
      isDocument: asDocuments || !isPicture(file),
      share: 0,
      stop: new AbortController(),
    }))
    .filter((it) => (it.isDocument ? rest++ < MAX_DOCUMENTS : pictures++ < MAX_PICTURES))
  if (pictures > MAX_PICTURES)
    toast(
      t(
        'A chirp takes up to {count, plural, one {# picture or video} other {# pictures and videos}}.',
        { count: MAX_PICTURES },
      ),
    )
  else if (rest > MAX_DOCUMENTS)
    toast(
      t('A chirp takes up to {count, plural, one {# document} other {# documents}}.', {
        count: MAX_DOCUMENTS,
      }),
    )
  draft.uploads.value = [...others, ...added]
  for (const upload of added) draft.queue = draft.queue.then(() => send(draft, upload))
}

async function send(draft: Draft, upload: Upload): Promise<void> {
  const { file, stop } = upload
  const update = (changes: Partial<Upload>) => {
    Object.assign(upload, changes)
    draft.uploads.value = [...draft.uploads.value]
  }
  const most =
    !upload.isDocument && file.type.startsWith('video/') ? MAX_VIDEO_BYTES : MAX_JPEG_BYTES
  if (file.size > most)
    return update({ problem: withFullStop(t(fileTooLarge(!upload.isDocument))) })
  progressListeners.set(file, (share) => update({ share }))
  try {
    const options = { signal: stop.signal, attempts: 2 }
    if (!upload.isDocument) {
      const picture = await uploadMedia(file, options)
      draft.files.set(picture.id, file)
      draft.change({ media: [...draft.content.media, picture] })
    } else {
      const added = await api.media.uploadFile({ file }, options)
      draft.change({ documents: [...draft.content.documents, added] })
    }
    draft.cancelUpload(upload)
  } catch (error) {
    update({ problem: explain(error) })
  }
}
