import { isEmail } from '../../model/accounts.js'
import { isBlank } from '../../model/chirp-text.js'
import { normalize } from '../../model/normalize.js'
import type { Phrase } from '../../model/words.js'
import { invalid } from '../http/errors/http-error.js'

/** Trimmed and in one Unicode form. What would show nothing becomes nothing. */
export const tidy = (text: string): string => (isBlank(text) ? '' : normalize(text.trim()))

export function required(ifBlank: Phrase, text: string): string {
  if (isBlank(text)) throw invalid(ifBlank)
  return tidy(text)
}

/** As `required`, on one line. */
export const requiredLine = (ifBlank: Phrase, text: string): string =>
  required(ifBlank, text).replace(/[\s\p{Cc}]+/gu, ' ')

export function checkEmail(email: string): void {
  if (!isEmail(email))
    throw invalid('email must be an address, such as ada@example.com', 'invalid_email')
}

export const unstorable = invalid(
  'Text cannot hold a NUL character or half a surrogate pair',
  'invalid_text',
)
