import type { VNode } from 'preact'
import type { Mention, Tag } from '../../../model/chirps.js'
import { linkAddress, splitText, type TextPiece } from '../../../model/text-pieces.js'
import { profilePath, searchPath } from '../paths.js'

interface RichTextProps {
  text: string
  /** The members that it names. Any other handle stays plain text. */
  mentions?: Mention[]
}

/** A member's words, with their links, #tags and @mentions made clickable. */
export function RichText({ text, mentions }: RichTextProps): VNode {
  // A chirp of nothing but line breaks would otherwise fill several screens.
  const compact = text.trim().replace(/\n\s*\n/g, '\n\n')
  return <p class="prose">{splitText(compact).map((piece) => renderPiece(piece, mentions))}</p>
}

// `dir` isolates each link, so that a direction override before it cannot disguise its address.
function renderPiece({ kind, text }: TextPiece, mentions?: Mention[]) {
  if (kind === 'text') return text
  if (kind === 'link') {
    return (
      <a href={linkAddress(text)} dir="ltr" target="_blank" rel="noopener noreferrer nofollow ugc">
        {text.replace(/\p{Bidi_Control}/gu, encodeURIComponent)}
      </a>
    )
  }
  const handle = text.slice(1)
  const member = mentions?.find((it) => it.handle === handle.toLowerCase())
  if (kind === 'mention' && !member) return text
  return (
    <a href={kind === 'tag' ? searchPath(text) : profilePath(handle, member?.id)} dir="auto">
      {text}
    </a>
  )
}

export function TagLinks({ tags }: { tags: Tag[] }): VNode {
  return (
    <nav class="row tags" aria-label="Tags">
      {tags.map(({ tag }) => (
        <a key={tag} class="button" href={searchPath(tag)} dir="auto">
          {tag}
        </a>
      ))}
    </nav>
  )
}
