import { createContext, type ComponentChildren, type VNode } from 'preact'
import { useContext } from 'preact/hooks'
import type { Mention, Tag } from '../../../model/chirps.js'
import { linkAddress, splitText, type TextPiece } from '../../../model/text-pieces.js'
import { profilePath, searchPath } from '../paths.js'

type Marker = (text: string) => ComponentChildren

/** For a search to mark what it found. */
export const Marks = createContext<Marker>((text) => text)

interface RichTextProps {
  text: string
  /** The members that it names. Any other handle stays plain text. */
  mentions?: Mention[]
}

/** A member's words, with their links, #tags and @mentions made clickable. */
export function RichText({ text, mentions }: RichTextProps): VNode {
  // A chirp of nothing but line breaks would otherwise fill several screens.
  const compact = text.trim().replace(/\n\s*\n/g, '\n\n')
  const mark = useContext(Marks)
  return (
    <p class="prose">{splitText(compact).map((piece) => renderPiece(piece, mark, mentions))}</p>
  )
}

// `dir` isolates each link, so that a direction override before it cannot disguise its address.
function renderPiece({ kind, text }: TextPiece, mark: Marker, mentions?: Mention[]) {
  if (kind === 'text') return mark(text)
  if (kind === 'link') {
    return (
      <a href={linkAddress(text)} dir="ltr" target="_blank" rel="noopener noreferrer nofollow ugc">
        {mark(text.replace(/\p{Bidi_Control}/gu, encodeURIComponent))}
      </a>
    )
  }
  const handle = text.slice(1)
  const member = mentions?.find((it) => it.handle === handle.toLowerCase())
  if (kind === 'mention' && !member) return mark(text)
  return (
    <a href={kind === 'tag' ? searchPath(text) : profilePath(handle, member?.id)} dir="auto">
      {mark(text)}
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
