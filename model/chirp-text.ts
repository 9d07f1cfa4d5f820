// The rules for a chirp's text. The web app bundles this file, so it imports nothing.

/** One grapheme cluster can be any size. The longest emoji sequence is 35 bytes. */
const MAX_BYTES_PER_CHARACTER = 40

const graphemes = new Intl.Segmenter('und', { granularity: 'grapheme' })
const PLAIN = /^[\x20-\x7e]*$/
const VISIBLE = /[^\s\p{Cc}\p{Default_Ignorable_Code_Point}]/u

/** Length as people count it: in grapheme clusters. */
export function countCharacters(text: string): number {
  if (PLAIN.test(text)) return text.length
  let count = 0
  for (const segments = graphemes.segment(text)[Symbol.iterator](); !segments.next().done;) count++
  return count
}

export function isTooLong(text: string, maxLength: number): boolean {
  if (text.length <= maxLength) return false
  const bytes = new TextEncoder().encode(text).length
  return bytes > maxLength * MAX_BYTES_PER_CHARACTER || countCharacters(text) > maxLength
}

export function isBlank(text: string): boolean {
  return !VISIBLE.test(text)
}

/** Masks each of `words`, given in lower case, where it stands between white space. */
export function censor(text: string, words: ReadonlySet<string>): string {
  return text.replace(/\S+/g, (word) => (words.has(word.toLowerCase()) ? '****' : word))
}

export interface TextPiece {
  kind: 'text' | 'link' | 'tag' | 'mention'
  /** As written, with its `#` or `@`. */
  text: string
}

const LINK = /(?<link>\bhttps?:\/\/(?:[^\s<>"()]|\([^\s<>"()]*\))+(?<![.,;:!?'’”\]]))/
// `\p{LC}` is the letters of scripts that space their words; others may run straight into a mark.
const TAG = /(?<![\p{LC}\d_&#])(?<tag>#[\p{L}\p{N}_][\p{L}\p{M}\p{N}_]*)/u
const MENTION = /(?<![\p{LC}\d_@])(?<mention>@[A-Za-z0-9_]{1,30})(?![\p{LC}\d_@])/u
const SPECIAL = new RegExp(`${LINK.source}|${TAG.source}|${MENTION.source}`, 'giu')

/** Splits text into plain runs, links, #tags and @mentions; joined, they are the text again. */
export function splitText(text: string): TextPiece[] {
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

/** The handles that a chirp mentions, in lower case. */
export function mentionedHandles(text: string): string[] {
  if (!text.includes('@')) return []
  return splitText(text)
    .filter((piece) => piece.kind === 'mention')
    .map((piece) => piece.text.slice(1).toLowerCase())
}
