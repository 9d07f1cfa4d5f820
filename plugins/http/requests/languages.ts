import { readFileSync } from 'node:fs'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import Negotiator from 'negotiator'
import { builtFile } from '../../../manifest.js'
import type { User } from '../../../model/users.js'
import {
  ENGLISH,
  inEnglish,
  LANGUAGES,
  PSEUDO,
  translator,
  type Message,
  type Translate,
  type Wording,
} from '../../../model/words.js'

export const TAGS = [...Object.keys(LANGUAGES), PSEUDO]
const MAX_HEADER_LENGTH = 200

/** Without its script or region, which is also how Mastodon's apps want it. */
export const primaryOf = (tag: string): string => tag.replace(/-.*/, '').toLowerCase()

/** The nearest that the caller can read. Undefined if it names none of ours. */
export function languageAskedFor({ headers }: FastifyRequest): string | undefined {
  const header = headers['accept-language']?.slice(0, MAX_HEADER_LENGTH)
  if (!header) return undefined
  for (const asked of new Negotiator({ headers: { 'accept-language': header } }).languages()) {
    const found =
      TAGS.find((it) => it.toLowerCase() === asked.toLowerCase()) ??
      TAGS.find((it) => primaryOf(it) === primaryOf(asked))
    if (found) return found
  }
  return undefined
}

/** The static role knows only what its environment says. */
export const siteLanguage = (app: FastifyInstance): string =>
  (app.config.role === 'static' ? app.config.fixed : app.site.settings).language ?? ENGLISH

export function languageOf(request: FastifyRequest): string {
  const header = request.headers['accept-language']
  // Node's `fetch` sends a star when it has been told nothing.
  if (!header || header === '*') return ENGLISH
  return languageAskedFor(request) ?? siteLanguage(request.server)
}

/** For what is sent to a member unasked. A language that a release has dropped is passed over. */
export const languageFor = (
  app: FastifyInstance,
  { language, browser_language }: Pick<User, 'language' | 'browser_language'>,
): string => [language, browser_language].find((it) => it && TAGS.includes(it)) ?? siteLanguage(app)

type TextInfo = { direction: 'ltr' | 'rtl' }

export function directionOf(language: string): TextInfo['direction'] {
  // Node 20 has the property, and later ones the method.
  const locale = new Intl.Locale(language) as { textInfo?: TextInfo; getTextInfo?(): TextInfo }
  return (locale.getTextInfo?.() ?? locale.textInfo)?.direction ?? 'ltr'
}

const translators = new Map([[ENGLISH, inEnglish]])

/** Each catalogue is read on first use. One that a release has dropped gives English. */
export function wordsIn(language: string): Translate {
  if (!translators.has(language) && TAGS.includes(language)) {
    const stored = readFileSync(builtFile(`locales/${language}.json`), 'utf8')
    const messages = new Map(JSON.parse(stored) as [string, Message][])
    translators.set(
      language,
      translator(language, (text) => messages.get(text) ?? text),
    )
  }
  return translators.get(language) ?? inEnglish
}

export const wordingIn = (language: string): Wording => ({ language, t: wordsIn(language) })
