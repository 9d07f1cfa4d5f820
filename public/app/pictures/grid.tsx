import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { Media } from '../../../model/media.js'
import { openDialog, whenLoaded } from '../../shared/dialog.js'
import { apiOrigin } from '../../shared/origin.js'
import { descriptionOf } from '../../shared/thumbnails.js'
import { t } from '../../shared/words.js'
import type { Viewed } from './viewer.js'

const BLUR_SIDE = 16

/** Fills its parent, with a blur until it has loaded. It moves only for those who do not mind that. */
export function Preview({ of: picture, veiled }: { of: Media; veiled?: boolean }): VNode {
  const canvas = useRef<HTMLCanvasElement>(null)
  const [isLoaded, setLoaded] = useState(false)
  useLayoutEffect(() => {
    // The picture comes all the same if this does not.
    import('./blur.js').then(
      ({ paintBlur }) => canvas.current && paintBlur(canvas.current, picture.blurhash),
      () => undefined,
    )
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
            alt={descriptionOf(picture)}
            onLoad={() => setLoaded(true)}
          />
        </picture>
      )}
      {picture.animated && <span class="badge">GIF</span>}
      {picture.type === 'video' && (
        <span class="play" role="img" aria-label={t('Play the video')} />
      )}
    </>
  )
}

/** Its size is known before any picture loads. */
export function PictureGrid({ media }: { media: Viewed[] }): VNode {
  const [only] = media.length === 1 ? media : []
  const shape = only && {
    aspectRatio: String(Math.min(Math.max(only.width / only.height, 0.9), 4)),
    maxWidth: `${Math.max(only.width, only.type === 'video' ? 320 : 120)}px`,
  }
  return (
    <div class={`shots of-${media.length}`} style={shape}>
      {media.map((picture) =>
        picture.type === 'video' ? (
          <Video key={picture.id} of={picture} />
        ) : (
          <button
            key={picture.id}
            class="shot"
            aria-haspopup="dialog"
            onClick={() => view(media, picture)}
          >
            <Preview of={picture} />
          </button>
        ),
      )}
    </div>
  )
}

/** Its still, until that is pressed. */
function Video({ of: video }: { of: Viewed }): VNode {
  const [loaded, setLoaded] = useState<typeof import('./player.js')>()
  return loaded ? (
    <div class="shot">
      <loaded.Player of={video} />
    </div>
  ) : (
    <button class="shot" onClick={() => whenLoaded(import('./player.js'), setLoaded)}>
      <Preview of={video} />
    </button>
  )
}

/** Opens the pictures among `media` over the whole screen. The viewer's code is fetched on first use. */
export function view(media: Viewed[], chosen: Viewed): void {
  const pictures = media.filter((it) => it.type !== 'video')
  import('./viewer.js').then(
    ({ Viewer }) =>
      openDialog(
        pictures.length > 1 ? t('Pictures') : t('Picture'),
        <Viewer pictures={pictures} first={pictures.findIndex(({ id }) => id === chosen.id)} />,
      ),
    () => window.open(apiOrigin + chosen.url),
  )
}
