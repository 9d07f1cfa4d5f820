import { normalize } from './normalize.js'
import { firstLink, splitText } from './text-pieces.js'

// These terms are stored with each chirp: a change here needs a migration that queues the
// `reindex` job, as 0002 does.

const MAX_TERM_LENGTH = 64
const ASCII = /^[\x20-\x7e]*$/
const ACCENTS =
  /[\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0670\u0640\p{Default_Ignorable_Code_Point}]/gu
/** Signs that would decompose into letters and so join the word beside them. */
const SPELT_OUT = /[™℠№]/g
/** Letters that Unicode does not decompose into a base and an accent, or that keyboards differ on. */
const PLAIN_LETTERS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  ħ: 'h',
  ı: 'i',
  ς: 'σ',
  ي: 'ی',
  ى: 'ی',
  ك: 'ک',
  ة: 'ه',
  ە: 'ه',
  ہ: 'ه',
  '〜': '~',
  '’': "'",
}
const UNPLAIN = new RegExp(`[${Object.keys(PLAIN_LETTERS).join('')}]`, 'g')
/** Arabic's and Persian's. The last four bits of each are its value. */
const EASTERN_DIGITS = /[\u0660-\u0669\u06f0-\u06f9]/g
const UNSPACED = [
  'Han',
  'Hiragana',
  'Katakana',
  'Hangul',
  'Thai',
  'Lao',
  'Khmer',
  'Myanmar',
  'Tibetan',
]
  .map((script) => `\\p{scx=${script}}`)
  .join('')
const LETTER = '[\\p{L}\\p{M}\\p{N}]'
const RUNS = new RegExp(
  `(?<unspaced>[${LETTER}&&[${UNSPACED}]]+)|[${LETTER}--[${UNSPACED}]]+|\\p{Extended_Pictographic}|\\p{RI}{2}`,
  'gv',
)

function fold(text: string): string {
  if (ASCII.test(text)) return text.toLowerCase()
  const plain = normalize(text.replace(SPELT_OUT, ' '), 'NFKD')
    .toLowerCase()
    .replace(ACCENTS, '')
    .replace(UNPLAIN, (letter) => PLAIN_LETTERS[letter] ?? letter)
    .replace(EASTERN_DIGITS, (digit) => String(digit.charCodeAt(0) % 16))
  return normalize(plain)
}

/** A script without spaces has no word breaks to index, so its characters are, alone and in pairs. */
function words(text: string): string[] {
  if (ASCII.test(text)) return text.match(/[a-z0-9]+/g) ?? []
  return [...text.matchAll(RUNS)].flatMap(({ 0: run, groups }) => {
    if (!groups?.unspaced) return [run]
    const characters = [...run]
    return [...characters, ...characters.slice(1).map((second, at) => characters[at] + second)]
  })
}

/** Arabic's, with the conjunction and the preposition that may be joined to it, as `fold` spells them. */
const ARTICLE = /^[وف]?(?:[بک]?ال|لل)(?=..)/
/** Hebrew's conjunctions, prepositions and article, in their order. */
const HEBREW_PREFIXES = /^ו?(?:[כמ]?ש)?[בכלמ]?ה?/
const HEBREW_OR_ARABIC = /^[\u05d0-\u06ff]/

/** A word, and what it would be without its prefixes. Those can also be its own first letters, so each reading is kept. */
function readingsOf(word: string): string[] {
  if (!HEBREW_OR_ARABIC.test(word)) return [word]
  const [article] = ARTICLE.exec(word) ?? []
  if (!article) {
    const [prefixes = ''] = /^و(?=...)/.exec(word) ?? HEBREW_PREFIXES.exec(word) ?? []
    const rests = [...prefixes].map((_, at) => word.slice(at + 1))
    return [word, ...rests.filter((it) => it.length > 1)]
  }
  const stem = word.slice(article.length)
  // In للغة the word's own first letter is merged with the article, and ألعاب only seems to begin with one.
  const others = [stem, stem.replace(ARTICLE, ''), article.endsWith('لل') ? `ل${stem}` : stem]
  return [word, `ال${stem}`, ...(stem === 'له' ? [] : others)]
}

/** Two letters are too few to be sure that what came before them was an article. */
function withoutArticle(word: string): string[] {
  const stem = word.replace(ARTICLE, '')
  return [stem.length > 2 ? stem : word]
}

/** What a text can be found by. */
export const searchTerms = (text: string): string[] => termsOf(text, readingsOf)

/** What a query asks for: a text is found when it has them all. */
export const queryTerms = (query: string): string[] => termsOf(query, withoutArticle)

function termsOf(text: string, formsOf: (word: string) => string[]): string[] {
  // It is split before it is folded, as a page splits it, so that a click on a tag finds its chirp.
  const pieces = /[#@＃＠]/.test(text) ? splitText(text) : [{ kind: 'text', text }]
  const terms = new Set<string>()
  for (const { kind, text } of pieces) {
    const folded = fold(text)
    for (const word of words(folded).flatMap(formsOf)) terms.add(shorten(word))
    if (kind === 'tag' || kind === 'mention') terms.add(shorten(folded.replaceAll(' ', '')))
  }
  return [...terms]
}

/** Its words in order, with a space on each side of each, so that one text has a phrase if it includes it. */
export function spellOut(text: string): string {
  const runs = [...fold(text).matchAll(RUNS)]
  return ` ${runs.flatMap(({ 0: run, groups }) => (groups?.unspaced ? [...run] : run)).join(' ')} `
}

export interface Searchable {
  body: string
  warning?: string | null
  poll?: { options: { text: string }[] } | null
  event?: { title: string; place: string | null } | null
  files?: { name: string }[] | null
  media?: { id: number; type?: string }[] | null
}

/** The title and place of its event, the options of its poll and the names of its documents. */
export const labelsOf = ({ event, poll, files }: Searchable): string[] => [
  ...(event ? [event.title, event.place ?? ''] : []),
  ...(poll?.options.map((it) => it.text) ?? []),
  ...(files?.map((it) => it.name) ?? []),
]

/** The terms that say what a chirp carries. No word can be one of them, nor the start of one. */
export const HAS = { link: ':link', file: ':file', video: ':video' }

export function chirpTerms(chirp: Searchable): string[] {
  const { body, warning, poll, files, media } = chirp
  const terms = searchTerms(warning ? `${warning}\n${body}` : body)
  if (firstLink(body)) terms.push(HAS.link)
  if (files?.length) terms.push(HAS.file)
  if (media?.some((it) => it.type === 'video')) terms.push(HAS.video)
  if (!poll && !files && !chirp.event) return terms
  // Nothing in these is a tag or a mention.
  const labelled = words(fold(labelsOf(chirp).join(' '))).flatMap(readingsOf)
  return [...new Set([...terms, ...labelled.map(shorten)])]
}

/** A single letter begins too many words to be worth looking up. */
const MIN_PREFIX_LENGTH = 2

/** The last of a word's terms, if it may be the start of a longer one. */
export const prefixTerms = (word: string): string[] =>
  queryTerms(word)
    .slice(-1)
    .filter((term) => term.length >= MIN_PREFIX_LENGTH)

function shorten(term: string): string {
  return term.length > MAX_TERM_LENGTH ? term.slice(0, MAX_TERM_LENGTH).toWellFormed() : term
}
