// Finds the messages in the source, and compiles the catalogues in locales/.
// Run by itself, it writes locales/en.json, and adds to each other file the messages that it lacks.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { parse, TYPE } from '@formatjs/icu-messageformat-parser'
import { root, sourcePaths } from './sources.js'

const LITERAL = String.raw`'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"`
const CALL = String.raw`(?<![\w.])(?:t|rich|phrase)\(\s*`
/** A refusal's sentence needs no `phrase` round it, unless it has placeholders. */
const REFUSAL = String.raw`\b(?:invalid|denied|conflict|cannot|found|missing|tooMany)\(\s*|(?:new HttpError\(\s*\d+,|\bunauthorized\()\s*[\w.']+,\s*`
const MARKED = new RegExp(`(${CALL})(${LITERAL})`, 'g')
const ON_THE_SERVER = new RegExp(`(${CALL}|${REFUSAL})(${LITERAL})`, 'g')

const textOf = (literal) =>
  literal.slice(1, -1).replace(/\\(.)/g, (_, it) => (it === 'n' ? '\n' : it))

/** Puts `change` of each message in its place. */
export const replaceMessages = (source, change) =>
  source.replace(MARKED, (_, call, literal) => call + change(textOf(literal)))

/** Each language says here, once, what it calls these. */
// prettier-ignore
export const GLOSSARY = [
  'chirp', 'reply', 'repost', 'quote', 'like', 'reaction', 'bookmark', 'thread', 'group', 'conversation', 'message', 'member', 'handle',
  'follow', 'mute', 'block', 'silence', 'report', 'suspend', 'pin', 'announcement', 'event', 'poll', 'draft', 'warning',
  'Home', 'console', 'moderator', 'administrator', 'operator', 'owner', 'invitation', 'backup',
].map((word) => `glossary|${word}`)

export const NO_SCRIPT = 'This app needs JavaScript.'

/** In the order of the source, so that a translator sees related ones together. */
export function findMessages(folders = /^(db|model|public|plugins|routes)\//) {
  const paths = sourcePaths().filter((it) => folders.test(it) && /\.tsx?$/.test(it))
  const found = paths.sort().flatMap((path) => {
    const source = readFileSync(join(root, path), 'utf8')
    return [...source.matchAll(/^(plugins|routes)/.test(path) ? ON_THE_SERVER : MARKED)]
  })
  return [...new Set(found.map(([, , literal]) => textOf(literal)))]
}

export const allMessages = () => [...GLOSSARY, NO_SCRIPT, ...findMessages()]

/** A message may begin with a hint, as in `verb|Reply`, where the same English has two meanings. */
export const englishOf = (message) => message.replace(/^[a-z ]+\|/, '')
export const hasPlaceholders = (message) => /\{|<\//.test(message)

const fileOf = (tag) => join(root, 'locales', `${tag}.json`)
export const readCatalogue = (tag) => JSON.parse(readFileSync(fileOf(tag), 'utf8'))
export const translatedTags = () =>
  readdirSync(join(root, 'locales'))
    .filter((it) => it.endsWith('.json') && it !== 'en.json')
    .map((it) => basename(it, '.json'))

export const PSEUDO = 'en-XA'
export const TAGS = ['en', ...translatedTags(), PSEUDO]

export function nameOf(tag) {
  const name = new Intl.DisplayNames(tag, { type: 'language' }).of(tag)
  return name[0].toLocaleUpperCase(tag) + name.slice(1)
}

export function directionOf(tag) {
  const locale = new Intl.Locale(tag)
  return (locale.getTextInfo?.() ?? locale.textInfo).direction
}

const literal = (value) => ({ type: TYPE.literal, value })

/** Puts `change` of each element in its place, at any depth. */
export const mapElements = (elements, change) =>
  elements.flatMap((element) => {
    for (const option of Object.values(element.options ?? {}))
      option.value = mapElements(option.value, change)
    if (element.children) element.children = mapElements(element.children, change)
    return change(element)
  })

const ODD_LETTERS = 'áƀçðéƒĝĥíĵķĺɱñóþɋŕšţúṽŵẋýžÁƁÇÐÉƑĜĤÍĴĶĹṀÑÓÞɊŔŠŢÚṼŴẊÝŽ'
/** Each word also grows by a third, and a long one by half, as in German. */
const disguise = (text) =>
  text
    .replace(/[a-z]+/gi, (it) => it + 'x'.repeat(Math.round(it.length / (it.length > 7 ? 2 : 3))))
    .replace(/[a-z]/gi, (it) => ODD_LETTERS[parseInt(it, 36) - 10 + (it < 'a' ? 26 : 0)])

/** Gives what stands for each message in this language: text, or what the parser makes of it. */
export function compilerFor(tag) {
  const catalogue = new Map(
    Object.entries(tag === 'en' || tag === PSEUDO ? {} : readCatalogue(tag)),
  )
  const respell = tag === PSEUDO ? disguise : (text) => text
  // A name or a handle keeps its own direction inside a sentence that runs the other way.
  const isolates = directionOf(tag) === 'rtl'
  return (message) => {
    const text = catalogue.get(message) || englishOf(message)
    if (!hasPlaceholders(message)) return respell(text)
    return mapElements(parse(text, { locale: new Intl.Locale(tag) }), (element) => {
      if (element.type === TYPE.literal) return literal(respell(element.value))
      return isolates && element.type === TYPE.argument
        ? [literal('\u2068'), element, literal('\u2069')]
        : element
    })
  }
}

if (process.argv[1] === import.meta.filename) {
  const messages = allMessages()
  for (const tag of ['en', ...translatedTags()]) {
    const had = tag === 'en' ? {} : readCatalogue(tag)
    const entries = messages.map((it) => [it, had[it] ?? (tag === 'en' ? englishOf(it) : '')])
    writeFileSync(fileOf(tag), `${JSON.stringify(Object.fromEntries(entries), null, 2)}\n`)
  }
}
