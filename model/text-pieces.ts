// Finds code, links, #tags and @mentions. The web app bundles this file, so it imports no package.
// Stored search terms depend on it: see search-terms.ts before changing what it finds.
import { outsideCode, splitCode } from './code-spans.js'

export interface TextPiece {
  kind: 'text' | 'link' | 'tag' | 'mention' | 'code'
  /** As written, with its `#`, `@` or backticks. */
  text: string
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
const LINK = raw`(?<link>(?:${LINK_START})(?:${IN_LINK}|${BRACKETED})+(?<![.,;:!?'*]))`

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

const SPECIAL = new RegExp(`${LINK}|${TAG}|${MENTION}`, 'gu')

/** Joined, the pieces are the text again. Nothing inside code is a link, a tag or a mention. */
export const splitText = (text: string): TextPiece[] =>
  splitCode(text).flatMap((part, at) => (at % 2 ? { kind: 'code', text: part } : splitProse(part)))

function splitProse(text: string): TextPiece[] {
  const pieces: TextPiece[] = []
  let end = 0
  for (const match of text.matchAll(SPECIAL)) {
    if (match.index > end) pieces.push({ kind: 'text', text: text.slice(end, match.index) })
    const kind = match.groups?.link ? 'link' : match.groups?.tag ? 'tag' : 'mention'
    pieces.push({ kind, text: match[0] })
    end = match.index + match[0].length
  }
  if (end < text.length) pieces.push({ kind: 'text', text: text.slice(end) })
  return pieces
}

export const linkAddress = (link: string): string => (/^www/i.test(link) ? `https://${link}` : link)

/** An override of the text's direction could disguise where a link goes. */
export const linkLabel = (link: string): string =>
  link.replace(/\p{Bidi_Control}/gu, encodeURIComponent)

export function firstLink(text: string): string | undefined {
  const link = /:\/\/|www\./i.test(text) && splitText(text).find(({ kind }) => kind === 'link')
  return link ? linkAddress(link.text) : undefined
}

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
