import { readFileSync } from 'node:fs'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import { LRUCache } from 'lru-cache'
import Negotiator from 'negotiator'
import type { Db } from '../../../db/connection/handle.js'
import { findAccount } from '../../../db/queries/accounts/users.js'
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

/** By a tag in lower case, or by its primary part, which stands for the first that has it. */
const NEAREST = new Map([
  ...TAGS.toReversed().map((tag) => [primaryOf(tag), tag] as const),
  ...TAGS.map((tag) => [tag.toLowerCase(), tag] as const),
])

/** By header, or empty if it names none of ours. A flood is refused with the same one, again and again. */
const negotiated = new LRUCache<string, string>({
  max: 200,
  memoMethod: (header) =>
    new Negotiator({ headers: { 'accept-language': header } })
      .languages()
      .map((asked) => NEAREST.get(asked.toLowerCase()) ?? NEAREST.get(primaryOf(asked)))
      .find(Boolean) ?? '',
})

/** The nearest that the caller can read. Undefined if it names none of ours. */
export function languageAskedFor({ headers }: FastifyRequest): string | undefined {
  const header = headers['accept-language']?.slice(0, MAX_HEADER_LENGTH)
  return (header && negotiated.memo(header)) || undefined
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

/** The console names its page's language in every call. A script gets English. */
export const wordsOf = ({ browserLanguage = ENGLISH }: { browserLanguage?: string }): Translate =>
  wordsIn(browserLanguage)

/** For a member whose account is not at hand. */
export async function wordsFor(app: FastifyInstance, db: Db, userId: number): Promise<Translate> {
  const account = await findAccount(db, userId)
  return wordsIn(account ? languageFor(app, account) : siteLanguage(app))
}
