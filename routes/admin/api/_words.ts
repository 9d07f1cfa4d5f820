import { ENGLISH, type Translate } from '../../../model/words.js'
import { wordsIn } from '../../../plugins/http/requests/languages.js'
import type { Context } from '../../../plugins/operations/context.js'

/** The console names its page's language in every call. A script gets English. */
export const wordsOf = ({ browserLanguage }: Pick<Context, 'browserLanguage'>): Translate =>
  wordsIn(browserLanguage ?? ENGLISH)
