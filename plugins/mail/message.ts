import type { Purpose } from '../../db/queries/accounts/one-time-tokens.js'
import type { Account } from '../../db/queries/accounts/users.js'
import type { Translate } from '../../model/words.js'
import { wordsIn } from '../http/requests/languages.js'

export interface Message {
  to: string
  language: string
  subject: string
  /** Paragraphs of plain text. */
  text: string[]
  /** The same, for a mail that carries chirps. */
  html?: string
  headers?: Record<string, string>
}

/** `say` gives the subject, and then each paragraph. */
export function write(to: string, language: string, say: (t: Translate) => string[]): Message {
  const [subject = '', ...text] = say(wordsIn(language))
  return { to, language, subject, text }
}

/** Makes a one-time token for a link, and gives its secret. */
export type Grant = (purpose: Purpose, account: Account) => Promise<string>
