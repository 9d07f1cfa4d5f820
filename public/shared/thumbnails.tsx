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

/** `url` is for a file that has been fetched already. */
function Thumbnail({ of: picture, url }: { of: Media; url?: string }): VNode {
  const src = url ?? apiOrigin + picture.preview_url
  return (
    <a href={url ?? apiOrigin + picture.url} target="_blank" rel="noopener">
      <img class="thumbnail" src={src} alt={descriptionOf(picture)} loading="lazy" />
    </a>
  )
}

interface ThumbnailsProps {
  media?: Media[]
  /** For pictures that only staff may see: reported ones, or a hidden member's. */
  staff?: ModerationApi
}

export function Thumbnails({ media = [], staff }: ThumbnailsProps): VNode | null {
  const [isAsked, setAsked] = useState(false)
  function show(picture: Media) {
    if (!staff) return <Thumbnail key={picture.id} of={picture} />
    if (picture.type !== 'video' || isAsked)
      return <KeptPicture key={picture.id} picture={picture} staff={staff} />
    return (
      <button key={picture.id} class="quiet" onClick={() => setAsked(true)}>
        {t('Load the video')}
      </button>
    )
  }
  return media.length > 0 ? <p class="row">{media.map(show)}</p> : null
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
  return url ? <Thumbnail of={picture} url={url} /> : <span class="thumbnail" />
}
