import type { VNode } from 'preact'
import { useRef, useState } from 'preact/hooks'
import { apiOrigin } from '../../shared/origin.js'
import { descriptionOf } from '../../shared/thumbnails.js'
import { t } from '../../shared/words.js'
import { api } from '../session.js'
import type { Viewed } from './viewer.js'

const hasExpired = (url: string): boolean =>
  Number(/expires=(\d+)/.exec(url)?.[1]) * 1000 < Date.now()

/** Fills its parent. It keeps its address while that works, since a new one starts the video again. */
export function Player({ of: video }: { of: Viewed }): VNode {
  const [{ url, time, isPaused }, setSource] = useState({
    url: video.url,
    time: 0,
    isPaused: false,
  })
  const [hasFailed, setFailed] = useState(false)
  const wasPaused = useRef(false)

  /** A signed address expires during a long pause. False if the chirp gives no other. */
  async function renew({ currentTime }: HTMLVideoElement): Promise<boolean> {
    const place = { time: currentTime || time, isPaused: wasPaused.current }
    const chirp = video.chirp_id ? await api.chirps.get(video.chirp_id).catch(() => null) : null
    const fresh = chirp?.media?.find(({ id }) => id === video.id)?.url ?? url
    setSource({ ...place, url: fresh })
    return fresh !== url
  }

  if (hasFailed)
    return (
      <div class="stack tight unplayable" role="alert">
        <p>{t('This video cannot be played here.')}</p>
        <a href={apiOrigin + url} download>
          {t('Download the video')}
        </a>
        <button class="textual" onClick={() => setFailed(false)}>
          {t('Try again')}
        </button>
      </div>
    )
  return (
    <video
      // The button that started it has gone.
      ref={focusOnce}
      src={apiOrigin + url}
      poster={apiOrigin + video.preview_url}
      aria-label={descriptionOf(video)}
      controls
      playsInline
      autoPlay={!isPaused}
      onPlay={() => (wasPaused.current = false)}
      onPause={({ currentTarget }) => (wasPaused.current = !currentTarget.error)}
      onLoadedMetadata={({ currentTarget }) => {
        // A browser that lacks only the picture's codec would play the sound alone.
        if (currentTarget.videoWidth === 0) setFailed(true)
        else if (time) currentTarget.currentTime = time
      }}
      onWaiting={({ currentTarget }) => void (hasExpired(url) && renew(currentTarget))}
      onError={({ currentTarget }) => void renew(currentTarget).then((isNew) => setFailed(!isNew))}
    />
  )
}

const focusOnce = (video: HTMLElement | null): void => video?.focus({ preventScroll: true })
