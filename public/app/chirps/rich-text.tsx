import { createContext, type ComponentChildren, type VNode } from 'preact'
import { useContext, useRef } from 'preact/hooks'
import type { Mention, Tag } from '../../../model/chirps.js'
import { parseRichText, type RichNode } from '../../../model/rich-text.js'
import { linkAddress, linkLabel, type TextPiece } from '../../../model/text-pieces.js'
import { copyText } from '../../shared/copy-button.js'
import { t } from '../../shared/words.js'
import { profilePath, searchPath } from '../paths.js'

type Marker = (text: string) => ComponentChildren

/** For a search to mark what it found. */
export const Marks = createContext<Marker>((text) => text)

interface RichTextProps {
  text: string
  /** The members that it names. Any other handle stays plain text. */
  mentions?: Mention[]
}

export const OUTWARD = { target: '_blank', rel: 'noopener noreferrer nofollow ugc' }

/** A member's words, formatted, and with their links, #tags and @mentions made clickable. */
export function RichText({ text, mentions }: RichTextProps): VNode {
  const mark = useContext(Marks)
  function render(node: RichNode): ComponentChildren {
    if (!('tag' in node)) return renderPiece(node, mark, mentions)
    const { tag: Tag, number, language, href } = node
    const children = node.children.map(render)
    if (href)
      return (
        <a href={href} dir="auto" {...OUTWARD}>
          {children}
        </a>
      )
    if (Tag === 'pre') return <Fenced language={language}>{children}</Fenced>
    // Bullets and a quotation's bar go on the side where its words begin.
    if (Tag === 'ul' || Tag === 'ol' || Tag === 'blockquote')
      return <Tag dir="auto">{children}</Tag>
    return Tag === 'li' && number ? <li value={number}>{children}</li> : <Tag>{children}</Tag>
  }
  return <div class="prose rich">{parseRichText(text).map(render)}</div>
}

function Fenced({ language, children }: { language?: string; children: ComponentChildren }) {
  const code = useRef<HTMLElement>(null)
  const copy = (button: HTMLElement) => void copyText(code.current?.textContent ?? '', button)
  return (
    <div class="fenced" dir="ltr">
      <div class="row">
        <span class="grow soft">{language}</span>
        <button
          class="textual"
          aria-label={t('Copy the code')}
          onClick={(it) => copy(it.currentTarget)}
        >
          {t('verb|Copy')}
        </button>
      </div>
      <pre tabIndex={0}>
        <code ref={code}>{children}</code>
      </pre>
    </div>
  )
}

// `dir` isolates each link, so that a direction override before it cannot disguise its address.
function renderPiece({ kind, text }: TextPiece, mark: Marker, mentions?: Mention[]) {
  if (kind === 'text') return mark(text)
  if (kind === 'link') {
    return (
      <a href={linkAddress(text)} dir="ltr" {...OUTWARD}>
        {mark(linkLabel(text))}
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
    <nav class="row tags" aria-label={t('Tags')}>
      {tags.map(({ tag }) => (
        <a key={tag} class="button" href={searchPath(tag)} dir="auto">
          {tag}
        </a>
      ))}
    </nav>
  )
}
