// ICU messages. Each is known by its English, which the build finds wherever it is the first argument of `t`, `rich` or `phrase`.
import { IntlMessageFormat } from 'intl-messageformat'

/** The build writes these in, from the files in locales/. Each tag has that language's own name for itself. */
declare const BUILT_LANGUAGES: Record<string, string>
export const LANGUAGES = BUILT_LANGUAGES
export const ENGLISH = 'en'
/** English in odd letters, by which untranslated words stand out. It is offered to nobody. */
export const PSEUDO = 'en-XA'
/** Tells the server which language to send the pages in. */
export const LANGUAGE_COOKIE = 'chirpy_language'

export type Values = Record<string, string | number | boolean | Date | Phrase | undefined>

/** A message that is put into words later, once its reader is known. */
export interface Phrase {
  text: string
  values?: Values
}
export const phrase = (text: string, values?: Values): Phrase => ({ text, values })

export type Words = string | Phrase
export type Translate = (words: Words, values?: Values) => string

/** Text, or if it has placeholders what the parser made of it. */
export type Message = ConstructorParameters<typeof IntlMessageFormat>[0]

const isPhrase = (value: unknown): value is Phrase => Object.hasOwn(Object(value) as object, 'text')

/** What `find` does not know stays in English. */
export function translator(locale: string, find = (text: string): Message => text): Translate {
  return function translate(words, given) {
    const { text, values = given } = isPhrase(words) ? words : { text: words }
    const message = find(text)
    if (typeof message === 'string' && !values) return message
    const entries = Object.entries(values ?? {}).map(([name, it]) => [
      name,
      isPhrase(it) ? translate(it) : it,
    ])
    return new IntlMessageFormat(message, locale).format(Object.fromEntries(entries) as never)
  }
}

export const inEnglish = translator(ENGLISH)
