import { decode } from 'blurhash'
import type { VNode } from 'preact'
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { Media } from '../../../model/media.js'
import { closeDialog, openDialog } from '../../shared/dialog.js'
import { Icon } from '../../shared/icon.js'
import { apiOrigin } from '../../shared/origin.js'

const BLUR_SIDE = 16
const NO_DESCRIPTION = 'A picture with no description'

/** Fills its parent, with a blur until it has loaded. It moves only for those who do not mind that. */
export function Preview({ of: picture, veiled }: { of: Media; veiled?: boolean }): VNode {
  const canvas = useRef<HTMLCanvasElement>(null)
  const [isLoaded, setLoaded] = useState(false)
  useLayoutEffect(() => {
    const pixels = new ImageData(BLUR_SIDE, BLUR_SIDE)
    pixels.data.set(decode(picture.blurhash, BLUR_SIDE, BLUR_SIDE))
    canvas.current?.getContext('2d')?.putImageData(pixels, 0, 0)
  }, [picture.blurhash])
  return (
    <>
      <canvas
        ref={canvas}
        width={BLUR_SIDE}
        height={BLUR_SIDE}
        hidden={isLoaded}
        aria-hidden="true"
      />
      {!veiled && (
        <picture>
          {picture.animated && (
            <source
              media="(prefers-reduced-motion: no-preference)"
              srcset={apiOrigin + picture.url}
            />
          )}
          <img
            loading="lazy"
            src={apiOrigin + picture.preview_url}
            alt={picture.alt_text || NO_DESCRIPTION}
            onLoad={() => setLoaded(true)}
          />
        </picture>
      )}
      {picture.animated && <span class="badge">GIF</span>}
    </>
  )
}

/** Its size is known before any picture loads. */
export function PictureGrid({ media }: { media: Media[] }): VNode {
  const [only] = media.length === 1 ? media : []
  const shape = only && {
    aspectRatio: String(Math.min(Math.max(only.width / only.height, 0.9), 4)),
    maxWidth: `${Math.max(only.width, 120)}px`,
  }
  return (
    <div class={`shots of-${media.length}`} style={shape}>
      {media.map((picture, at) => (
        <button
          key={picture.id}
          class="shot"
          aria-haspopup="dialog"
          onClick={() => view(media, at)}
        >
          <Preview of={picture} />
        </button>
      ))}
    </div>
  )
}

export function view(media: Media[], first = 0): void {
  openDialog(media.length > 1 ? 'Pictures' : 'Picture', <Viewer media={media} first={first} />)
}

function Viewer({ media, first }: { media: Media[]; first: number }) {
  const [at, setAt] = useState(first)
  const [isPlaying, setPlaying] = useState(() => !matchMedia('(prefers-reduced-motion)').matches)
  const step = (by: number) => setAt((now) => (now + by + media.length) % media.length)
  useEffect(() => {
    const onKey = ({ key }: KeyboardEvent) => step({ ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0)
    addEventListener('keydown', onKey)
    return () => removeEventListener('keydown', onKey)
  }, [])

  const { id, url, preview_url, width, height, alt_text, animated } = media[at] as Media
  return (
    <div class="viewer stack tight">
      <div class="row">
        {media.length > 1 && (
          <>
            <button aria-label="Previous" onClick={() => step(-1)}>
              ←
            </button>
            <span role="status">{`${at + 1} of ${media.length}`}</span>
            <button aria-label="Next" onClick={() => step(1)}>
              →
            </button>
          </>
        )}
        {animated && (
          <button onClick={() => setPlaying(!isPlaying)}>{isPlaying ? 'Pause' : 'Play'}</button>
        )}
        <span class="grow" />
        <a class="button quiet" href={apiOrigin + url} target="_blank" rel="noopener">
          Full size
        </a>
        <button class="quiet" aria-label="Close" onClick={closeDialog}>
          <Icon name="close" />
        </button>
      </div>
      <img
        key={id}
        src={apiOrigin + (animated && !isPlaying ? preview_url : url)}
        width={width}
        height={height}
        alt={alt_text || NO_DESCRIPTION}
      />
      {alt_text && (
        <p class="prose soft" aria-hidden="true">
          {alt_text}
        </p>
      )}
    </div>
  )
}
