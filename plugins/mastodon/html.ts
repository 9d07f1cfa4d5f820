import { escapeMarkup } from '../../model/markup.js'
import { linkAddress, splitText, type TextPiece } from '../../model/text-pieces.js'

export const accountUrl = (site: string, handle: string): string => `${site}/@${handle}`
export const statusUrl = (site: string, id: number): string => `${site}/app/chirps/${id}`
export const tagUrl = (site: string, name: string): string =>
  `${site}/tags/${encodeURIComponent(name)}`

/** Gives today's handle for one that a text has in lower case, if it names a member. */
type Handles = (written: string) => string | undefined

function markUp({ kind, text }: TextPiece, site: string, handles: Handles): string {
  const name = text.slice(1)
  if (kind === 'link') {
    return `<a href="${escapeMarkup(linkAddress(text))}" rel="nofollow noopener noreferrer" target="_blank">${escapeMarkup(text)}</a>`
  }
  if (kind === 'tag') {
    return `<a href="${escapeMarkup(tagUrl(site, name))}" class="mention hashtag" rel="tag">#<span>${escapeMarkup(name)}</span></a>`
  }
  const handle = kind === 'mention' && handles(name.toLowerCase())
  if (handle) {
    return `<span class="h-card"><a href="${escapeMarkup(accountUrl(site, handle))}" class="u-url mention">@<span>${name}</span></a></span>`
  }
  return escapeMarkup(text)
    .replace(/\r\n?/g, '\n')
    .replace(/\n{2,}/g, '</p><p>')
    .replaceAll('\n', '<br />')
}

/** Text as HTML, with the classes by which apps know a tag or a mention. */
export function toHtml(
  text: string,
  site: string,
  handles: Handles = (written) => written,
): string {
  return (
    text &&
    `<p>${splitText(text)
      .map((piece) => markUp(piece, site, handles))
      .join('')}</p>`
  )
}
