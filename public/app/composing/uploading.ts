import type { CallOptions, Media } from '../../../client/index.js'
import { api } from '../session.js'

const STILL_SIDE = 1280
const PATIENCE_MS = 5000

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
    canvas.getContext('2d')?.drawImage(video, 0, 0, canvas.width, canvas.height)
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
