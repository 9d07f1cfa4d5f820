import type { VNode } from 'preact'
import { splitText, type TextPiece } from '../../../model/chirp-text.js'
import { profilePath, searchPath } from '../paths.js'

/** A member's words, with their links, #tags and @mentions made clickable. */
export function RichText({ text }: { text: string }): VNode {
  // A chirp of nothing but line breaks would otherwise fill several screens.
  const compact = text.trim().replace(/\n\s*\n/g, '\n\n')
  return <p class="prose">{splitText(compact).map(renderPiece)}</p>
}

// `dir` isolates each link, so that a direction override before it cannot disguise its address.
function renderPiece({ kind, text }: TextPiece) {
  if (kind === 'text') return text
  if (kind === 'link') {
    return (
      <a href={text} dir="ltr" target="_blank" rel="noopener noreferrer nofollow ugc">
        {text.replace(/\p{Bidi_Control}/gu, encodeURIComponent)}
      </a>
    )
  }
  return (
    <a href={kind === 'tag' ? searchPath(text) : profilePath(text.slice(1))} dir="auto">
      {text}
    </a>
  )
}
