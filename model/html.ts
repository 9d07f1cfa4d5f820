// Members' text as HTML, for Mastodon's apps, feeds and mail.
import type { Chirp } from './chirps.js'
import { sizeInWords } from './documents.js'
import { escapeMarkup } from './markup.js'
import { occasionLine } from './occasion-text.js'
import { isHeading, parseRichText, type RichNode } from './rich-text.js'
import { linkAddress, linkLabel, type TextPiece } from './text-pieces.js'
import type { Wording } from './words.js'

export const accountUrl = (site: string, handle: string): string => `${site}/@${handle}`
export const statusUrl = (site: string, id: number): string => `${site}/app/chirps/${id}`
export const tagUrl = (site: string, name: string): string =>
  `${site}/tags/${encodeURIComponent(name)}`

/** Gives today's handle for one that a text has in lower case, if it names a member. */
type Handles = (written: string) => string | undefined

const outward = (href: string, html: string): string =>
  `<a href="${escapeMarkup(href)}" rel="nofollow noopener noreferrer" target="_blank">${html}</a>`

/** With the classes by which apps know a tag or a mention. */
function markUp({ kind, text }: TextPiece, site: string, handles: Handles): string {
  const name = text.slice(1)
  if (kind === 'link') return outward(linkAddress(text), escapeMarkup(linkLabel(text)))
  if (kind === 'tag') {
    return `<a href="${escapeMarkup(tagUrl(site, name))}" class="mention hashtag" rel="tag">#<span>${escapeMarkup(name)}</span></a>`
  }
  const handle = kind === 'mention' && handles(name.toLowerCase())
  if (handle) {
    return `<span class="h-card"><a href="${escapeMarkup(accountUrl(site, handle))}" class="u-url mention">@<span>${name}</span></a></span>`
  }
  return escapeMarkup(text).replaceAll('\n', '<br />')
}

export function toHtml(
  text: string,
  site: string,
  handles: Handles = (written) => written,
): string {
  function write(node: RichNode): string {
    if (!('tag' in node)) return markUp(node, site, handles)
    const { tag, number, href, children } = node
    const inner = children.map(write).join('')
    if (href) return outward(href, inner)
    // Mastodon sends its apps no headings, and in a mail one could pass for the site's.
    if (isHeading(tag)) return `<p><strong>${inner}</strong></p>`
    if (tag === 'pre') return `<pre><code>${inner}</code></pre>`
    return `<${tag}${number ? ` value="${number}"` : ''}>${inner}</${tag}>`
  }
  return parseRichText(text).map(write).join('')
}

/** A line for its event, each option of its poll and each document, for where those cannot be used. */
export const extrasOf = (
  { event, poll, files = [] }: Chirp,
  { t, language }: Wording,
): string[] => [
  ...(event ? [t('Event: {title}', { title: occasionLine(event, language) })] : []),
  ...(poll?.options.map(({ text }) => t('Poll option: {text}', { text })) ?? []),
  ...files.map(({ name, size }) =>
    t('Document: {name} ({size})', { name, size: sizeInWords(size, language) }),
  ),
]

export function chirpHtml(chirp: Chirp, site: string, wording: Wording): string {
  const named: Handles = (written) => chirp.mentions?.find((it) => it.handle === written)?.handle
  const extras = extrasOf(chirp, wording).map(escapeMarkup).join('<br />')
  return toHtml(chirp.body, site, named) + (extras && `<p>${extras}</p>`)
}
