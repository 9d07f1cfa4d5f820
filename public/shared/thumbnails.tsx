import type { VNode } from 'preact'
import type { Media } from '../../model/media.js'
import { apiOrigin } from './origin.js'

export const NO_DESCRIPTION = 'A picture with no description'

export function Thumbnails({ media = [] }: { media?: Media[] }): VNode | null {
  if (media.length === 0) return null
  return (
    <p class="row">
      {media.map(({ id, url, preview_url, alt_text }) => (
        <Thumbnail
          key={id}
          url={apiOrigin + url}
          preview_url={apiOrigin + preview_url}
          alt_text={alt_text}
        />
      ))}
    </p>
  )
}

export function Thumbnail({
  url,
  preview_url,
  alt_text,
}: Pick<Media, 'url' | 'preview_url' | 'alt_text'>): VNode {
  return (
    <a href={url} target="_blank" rel="noopener">
      <img class="thumbnail" src={preview_url} alt={alt_text || NO_DESCRIPTION} loading="lazy" />
    </a>
  )
}
