import type { VNode } from 'preact'
import { useEffect, useMemo, useState } from 'preact/hooks'
import type { ModerationApi } from '../../client/index.js'
import type { Media } from '../../model/media.js'
import { apiOrigin } from './origin.js'
import { useOnce } from './query.js'
import { t } from './words.js'

export const NO_DESCRIPTION = t('A picture with no description')
export const descriptionOf = ({ type, alt_text }: Media): string =>
  alt_text || (type === 'video' ? t('A video with no description') : NO_DESCRIPTION)

export function Thumbnails({ media = [] }: { media?: Media[] }): VNode | null {
  if (media.length === 0) return null
  return (
    <p class="row">
      {media.map((it) => (
        <Thumbnail
          key={it.id}
          url={apiOrigin + it.url}
          preview_url={apiOrigin + it.preview_url}
          alt_text={descriptionOf(it)}
        />
      ))}
    </p>
  )
}

function Thumbnail({
  url,
  preview_url,
  alt_text,
}: Pick<Media, 'url' | 'preview_url' | 'alt_text'>): VNode {
  return (
    <a href={url} target="_blank" rel="noopener">
      <img class="thumbnail" src={preview_url} alt={alt_text} loading="lazy" />
    </a>
  )
}

/** Pictures that only staff may see: reported ones, or a hidden member's. */
export function KeptPictures({
  media = [],
  staff,
}: {
  media?: Media[]
  staff: ModerationApi
}): VNode | null {
  const [isAsked, setAsked] = useState(false)
  if (media.length === 0) return null
  return (
    <p class="row">
      {media.map((picture) =>
        picture.type === 'video' && !isAsked ? (
          <button key={picture.id} class="quiet" onClick={() => setAsked(true)}>
            {t('Load the video')}
          </button>
        ) : (
          <KeptPicture key={picture.id} picture={picture} staff={staff} />
        ),
      )}
    </p>
  )
}

/** A plain `img` could not carry a moderator's token. */
function KeptPicture({ picture, staff }: { picture: Media; staff: ModerationApi }) {
  const { data: file, problem } = useOnce(() => staff.evidence(picture.id)).value
  const url = useMemo(() => file && URL.createObjectURL(file), [file])
  useEffect(() => () => url && URL.revokeObjectURL(url), [url])
  if (problem) return <span class="soft">{problem}</span>
  if (file?.type.startsWith('video/'))
    return (
      <span class="stack tight">
        <video src={url} width={280} controls aria-label={descriptionOf(picture)} />
        <a href={url} download>
          {t('Download the video')}
        </a>
      </span>
    )
  return url ? (
    <Thumbnail url={url} preview_url={url} alt_text={descriptionOf(picture)} />
  ) : (
    <span class="thumbnail" />
  )
}
