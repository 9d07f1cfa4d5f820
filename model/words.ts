// ICU messages. Each is known by its English, which the build finds wherever it is the first argument of `t`, `rich` or `phrase`.
import { parse, type MessageFormatElement } from '@formatjs/icu-messageformat-parser'
import { formatToParts, type Formats, type Formatters } from 'intl-messageformat'

/** The build writes these in, from the files in locales/. Each tag has that language's own name for itself. */
declare const BUILT_LANGUAGES: Record<string, string>
export const LANGUAGES = BUILT_LANGUAGES
export const ENGLISH = 'en'
/** English in odd letters, by which untranslated words stand out. It is offered to nobody. */
export const PSEUDO = 'en-XA'
/** Tells the server which language to send the pages in. */
export const LANGUAGE_COOKIE = 'chirpy_language'

/** A date and time, which is written out once its reader is known. */
export interface Moment {
  at: string
  timeZone: string
}
/** Texts that are joined as the reader's language joins them: `Hill, Dale`. */
interface List {
  list: string[]
}
export type Values = Record<string, string | number | boolean | Phrase | Moment | List | undefined>

/** In English the server puts the day before the month, and uses the 24-hour clock. */
export const dateLocaleOf = (language: string): string =>
  language === ENGLISH ? 'en-GB' : language

/** A message that is put into words later, once its reader is known. It can be stored as JSON. */
export interface Phrase {
  text: string
  values?: Values
}
export const phrase = (text: string, values?: Values): Phrase => ({ text, values })

export type Words = string | Phrase
export type Translate = (words: Words, values?: Values) => string

/** A language with its messages, for text that also holds dates or units. */
export interface Wording {
  language: string
  t: Translate
}

/** Text, or if it has placeholders what the parser made of it. */
export type Message = string | MessageFormatElement[]

const isPhrase = (value: unknown): value is Phrase => Object.hasOwn(Object(value) as object, 'text')
const isMoment = (value: unknown): value is Moment => Object.hasOwn(Object(value) as object, 'at')
const isList = (value: unknown): value is List => Object.hasOwn(Object(value) as object, 'list')

const writeOut = ({ at, timeZone }: Moment, locale: string): string =>
  new Date(at).toLocaleString(dateLocaleOf(locale), {
    dateStyle: 'long',
    timeStyle: 'short',
    timeZone,
  })

/** What `find` does not know stays in English. */
export function translator(locale: string, find = (text: string): Message => text): Translate {
  // Making one of these takes far longer than using it.
  let numbers: Intl.NumberFormat | undefined
  let plurals: Intl.PluralRules | undefined
  const formatters = {
    getNumberFormat: () => (numbers ??= new Intl.NumberFormat(locale)),
    getPluralRules: () => (plurals ??= new Intl.PluralRules(locale)),
  } as unknown as Formatters
  // A flood is refused in one message, again and again.
  const parsed: Record<string, MessageFormatElement[]> = {}
  return function translate(words: Words, given?: Values): string {
    const { text, values = given } = isPhrase(words) ? words : { text: words }
    const message = find(text)
    if (typeof message === 'string' && !values) return message
    const entries = Object.entries(values ?? {}).map(([name, it]) => {
      if (isList(it))
        return [name, new Intl.ListFormat(locale, { style: 'narrow' }).format(it.list)]
      return [name, isPhrase(it) ? translate(it) : isMoment(it) ? writeOut(it, locale) : it]
    })
    const elements = typeof message === 'string' ? (parsed[message] ??= parse(message)) : message
    const parts = formatToParts(
      elements,
      locale,
      formatters,
      {} as Formats,
      Object.fromEntries(entries) as never,
    )
    const said = parts.map(({ value }) => value as string)
    // Only `rich` is given values that are not text.
    return said.every((it) => typeof it === 'string') ? said.join('') : (said as never)
  }
}

export const inEnglish = translator(ENGLISH)
