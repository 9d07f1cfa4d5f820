import type { Purpose } from '../../db/queries/accounts/one-time-tokens.js'
import type { Account } from '../../db/queries/accounts/users.js'

export interface Message {
  to: string
  subject: string
  /** Paragraphs of plain text. */
  text: string[]
  /** The same, for a mail that carries chirps. */
  html?: string
  headers?: Record<string, string>
}

/** Makes a one-time token for a link, and gives its secret. */
export type Grant = (purpose: Purpose, account: Account) => Promise<string>
