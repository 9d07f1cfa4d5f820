// Finds code, links, #tags and @mentions. The web app bundles this file, so it imports no package.
// Stored search terms depend on it: see search-terms.ts before changing what it finds.
import { outsideCode, splitCode } from './code-spans.js'

export interface TextPiece {
  kind: 'text' | 'link' | 'tag' | 'mention' | 'code'
  /** As written, with its `#`, `@`, backticks or brackets. */
  text: string
  /** The two parts of a link that is written `[label](address)`. */
  label?: string
  address?: string
}

const { raw } = String

/** The letters of scripts that space their words. Others may run straight into a link or a mark. */
const SPACED = raw`\p{LC}\d_`
const WORD = raw`\p{L}\p{M}\p{N}_`

/** Any script's punctuation ends a link, except what page titles have inside their words. */
const IN_LINK = [
  raw`[!#-'*-;=?-Z\\^-~]`,
  raw`[^\0-\x7f\s\p{P}\p{Extended_Pictographic}\uff5c\uff5e\uff1c\uff1e]`,
  raw`(?<=[${WORD}])[‐‑–·・’](?=[${WORD}])`,
].join('|')
const BRACKETED = raw`\((?:${IN_LINK})*\)|\[(?:${IN_LINK})*\]`
const LINK_START = raw`\b[Hh][Tt][Tt][Pp][Ss]?:\/\/|(?<![${SPACED}.@\/-])[Ww]{3}\.(?=[${WORD}-]+\.\p{L})`
const ADDRESS = raw`(?:${LINK_START})(?:${IN_LINK}|${BRACKETED})+`
const LINK = raw`(?<link>${ADDRESS}(?<![.,;:!?'*]))`
const LABELLED = raw`\[(?<label>(?:[^\[\]\r\n]|\[[^\[\]\r\n]*\])+)\]\((?<address>${ADDRESS})\)`

/** As in `video.example/@bob`, an address with no scheme. */
const NOT_IN_PATH = raw`(?<![\p{L}\d]\.[A-Za-z]{2,24}\/[!-~]{0,100}.)`

/** Marks that are not letters, and that words have inside them. */
const JOINER = [
  raw`[〜～]+|[・･゠]`, // Japanese
  raw`[·‧]`, // Catalan, and names in Chinese
  raw`[׳״־]`, // Hebrew
  raw`[՚՛՜՞֊]`, // Armenian
  raw`[་༌]`, // Tibetan
  raw`(?<=\p{sc=Cyrillic})['’꙾](?=\p{sc=Cyrillic})`,
  raw`(?<=\p{sc=Mongolian})[\u180a\u180e\u202f](?=\p{sc=Mongolian})`,
  raw`[\u200c\u200d\u00ad\u2060]`, // Persian and Indic joiners, and hints for breaking lines
].join('|')
/** Japanese voicing and ditto marks can end a word too. */
const TAG = raw`(?<![${SPACED}&#＃])(?<tag>[#＃]${NOT_IN_PATH}[\p{L}\p{N}_](?:(?:${JOINER})?[${WORD}゛゜〃])*)`

/** As in `@bob.other.example`, an account somewhere else. `@bob.Thanks` only lacks a space. */
const DOMAIN = raw`[\w-]*(?:\.[a-z]{2}|(?:\.[\w-]+){2})`
const HANDLE = raw`(?<![${SPACED}@＠])(?<mention>[@＠]${NOT_IN_PATH}\w{1,30})`
const MENTION = raw`${HANDLE}(?![${SPACED}@＠]|${DOMAIN})`

const SPECIAL = new RegExp(raw`(?<code><[<\s]*>)|${LABELLED}|${LINK}|${TAG}|${MENTION}`, 'gu')

/** Emphasis whose marks could pass for part of a link, a tag or a handle. It begins and ends beside a space. */
const [ITALIC, STRUCK] = ['_', '~~'].map((mark) => {
  const opening = raw`(?<=(?:^|\s)[*~_("“]{0,5})(?<!${mark[0]})${mark}(?![\s${mark[0]}])`
  const inner = raw`(?:\]\([^\s\(\)]*\)|(?!${opening}|\]\().)+?`
  const closing = raw`(?<![\s\\${mark[0]}])${mark}(?!${mark[0]})(?=[*~_.,;:!?\)"”]{0,5}(?:\s|$))`
  return new RegExp(`${opening}(${inner})${closing}`, 'gu')
}) as [RegExp, RegExp]

/** A copy of the same length to look through, with each piece of code as `<<<>`, and spaces for those marks. */
const maskedCopy = (text: string): string =>
  splitCode(text)
    .map((part, at) =>
      at % 2 ? `${part.slice(0, -1).replace(/./g, '<')}>` : part.replaceAll('<', '"'),
    )
    .join('')
    .replace(STRUCK, '  $1  ')
    .replace(ITALIC, ' $1 ')

const KINDS = ['code', 'link', 'tag', 'mention'] as const

/** Joined, the pieces are the text again. Nothing inside code or a link's label is a link, a tag or a mention. */
export function splitText(text: string): TextPiece[] {
  const pieces: TextPiece[] = []
  let end = 0
  for (const { 0: found, index, groups = {} } of maskedCopy(text).matchAll(SPECIAL)) {
    const { label, address } = groups
    if (address && !hostOf(address)) continue
    if (index > end) pieces.push({ kind: 'text', text: text.slice(end, index) })
    end = index + found.length
    pieces.push({
      kind: KINDS.find((it) => groups[it]) ?? 'link',
      text: text.slice(index, end),
      ...(label && { label: text.slice(index + 1, index + 1 + label.length), address }),
    })
  }
  if (end < text.length) pieces.push({ kind: 'text', text: text.slice(end) })
  return pieces
}

export const linkAddress = (link: string): string => (/^www/i.test(link) ? `https://${link}` : link)

/** As a browser would read it, so that neither `bank@` before it nor a look-alike letter can mislead. */
export function hostOf(link: string): string | undefined {
  try {
    return new URL(linkAddress(link)).host
  } catch {
    return undefined
  }
}

/** An override of the text's direction could disguise where a link goes. */
export const linkLabel = (link: string): string =>
  link.replace(/\p{Bidi_Control}/gu, encodeURIComponent)

export function firstLink(text: string): string | undefined {
  const link = /:\/\/|www\./i.test(text) && splitText(text).find(({ kind }) => kind === 'link')
  return link ? linkAddress(link.address ?? link.text) : undefined
}

/** In a group, this handle means all its members, and never a member who has it. */
export const EVERYONE = 'everyone'

/** The handles that a chirp mentions, in lower case, each once. */
export function mentionedHandles(text: string): string[] {
  if (!/[@＠]/.test(text)) return []
  const mentions = splitText(text).filter((piece) => piece.kind === 'mention')
  return [...new Set(mentions.map((piece) => piece.text.slice(1).toLowerCase()))]
}

/** Turns `@bob@chirpy.example` into `@bob`, where that host is one of the site's own. */
export function shortenMentions(text: string, isOwn: (host: string) => boolean): string {
  if (!/\w@/.test(text)) return text
  const full = new RegExp(
    raw`${LINK}|${HANDLE}@([\w-]+(?:\.[\w-]+)*(?::\d+)?)(?![${SPACED}@])`,
    'gu',
  )
  return outsideCode(text, (part) =>
    part.replace(full, (whole, _link, handle?: string, host: string = '') =>
      handle && isOwn(host) ? handle : whole,
    ),
  )
}
