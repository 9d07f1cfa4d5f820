import PhotoSwipe from 'photoswipe'
import type { ComponentChildren, VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { Media } from '../../../model/media.js'
import { closeDialog } from '../../shared/dialog.js'
import { nullIfMissing } from '../../shared/failure.js'
import { IconButton } from '../../shared/icon.js'
import { toast } from '../../shared/notices.js'
import { apiOrigin } from '../../shared/origin.js'
import { frameQuery } from '../../shared/kept-queries.js'
import { NO_DESCRIPTION } from '../../shared/thumbnails.js'
import { t } from '../../shared/words.js'
import { api } from '../session.js'
import './viewer.css'

export type Viewed = Media & { chirp_id?: number; credit?: ComponentChildren }

const isCalm = () => matchMedia('(prefers-reduced-motion)').matches

/** The ids of those that the reader may still see. */
const picturesIn = (chirpId: number) =>
  frameQuery(
    `pictures in ${chirpId}`,
    async (reading) => {
      const chirp = await api.chirps.get(chirpId, { ...reading, attempts: 1 }).catch(nullIfMissing)
      return chirp?.media?.map(({ id }) => id) ?? []
    },
    [`chirp:${chirpId}`],
  ).data

/** PhotoSwipe does the gestures. The dialog around it does focus, Escape and Back, and the controls are ours. */
export function Viewer({ pictures, first }: { pictures: Viewed[]; first: number }): VNode {
  const stage = useRef<HTMLDivElement>(null)
  const swiper = useRef<PhotoSwipe | undefined>(undefined)
  const [at, setAt] = useState(first)
  const [isPlaying, setPlaying] = useState(!isCalm())
  // PhotoSwipe knows only left to right, so otherwise it is given the pictures backwards.
  const onward = document.dir === 'rtl' ? -1 : 1
  const slides = onward < 0 ? [...pictures].reverse() : pictures
  const turned = (index: number) => (onward < 0 ? pictures.length - 1 - index : index)
  const move = (step: number) => swiper.current?.goTo(swiper.current.potentialIndex + step * onward)
  useLayoutEffect(() => {
    const opened = (swiper.current = new PhotoSwipe({
      dataSource: slides.map(({ url, preview_url, width, height, alt_text, animated }) => ({
        src: apiOrigin + (animated && !isPlaying ? preview_url : url),
        msrc: apiOrigin + preview_url,
        alt: alt_text || NO_DESCRIPTION,
        width,
        height,
      })),
      index: turned(at),
      appendToEl: stage.current ?? undefined,
      showHideAnimationType: 'none',
      bgOpacity: 1,
      tapAction: false,
      imageClickAction: 'zoom',
      errorMsg: t('This picture did not load.'),
      ...{ trapFocus: false, returnFocus: false, escKey: false },
      ...{ close: false, zoom: false, counter: false, arrowPrev: false, arrowNext: false },
    }))
    opened.on('change', () => setAt(turned(opened.currIndex)))
    opened.on('close', closeDialog)
    opened.init()
    opened.element?.removeAttribute('role')
    return () => {
      opened.off('close', closeDialog)
      opened.destroy()
    }
  }, [isPlaying])

  const { id, chirp_id, url, alt_text, animated, credit } = pictures[at] as Viewed
  const isGone = chirp_id && picturesIn(chirp_id)?.includes(id) === false
  useLayoutEffect(() => {
    if (!isGone) return
    closeDialog()
    toast(t('That picture is no longer available.'))
  }, [isGone])
  return (
    <div class="viewer">
      <div class="row controls">
        <IconButton label={t('Close')} icon="close" size={24} onClick={closeDialog} />
        <a class="button quiet" href={apiOrigin + url} target="_blank" rel="noopener">
          {t('Full size')}
        </a>
        {animated && (
          <button class="quiet" onClick={() => setPlaying(!isPlaying)}>
            {isPlaying ? t('Pause') : t('Play')}
          </button>
        )}
        <span class="grow" />
        {pictures.length > 1 && (
          <>
            <span role="status">
              {t('{position, number} of {total, number}', {
                position: at + 1,
                total: pictures.length,
              })}
            </span>
            <IconButton label={t('Previous')} icon="back" size={24} onClick={() => move(-1)} />
            <IconButton label={t('Next')} icon="forward" size={24} onClick={() => move(1)} />
          </>
        )}
      </div>
      <div ref={stage} />
      {(alt_text || credit) && (
        <div
          class="stack tight legend"
          role="group"
          aria-label={t('About this picture')}
          tabIndex={0}
        >
          {credit}
          {alt_text && (
            <p class="prose" dir="auto">
              {alt_text}
            </p>
          )}
        </div>
      )}
    </div>
  )
}
