import type { Clash } from '../db/users.js'
import { isEmail } from '../model/accounts.js'
import { countCharacters, isBlank } from '../model/chirp-text.js'
import { badRequest, conflict, type HttpError } from './http-error.js'

/** Trimmed and in one Unicode form. */
export const tidy = (text: string): string => text.trim().normalize('NFC')

export function required(field: string, text: string): string {
  if (isBlank(text)) throw badRequest(`${field} cannot be blank`)
  return tidy(text)
}

export function checkCredentials(
  { email, password }: { email?: string; password?: string },
  minPasswordLength: number,
): void {
  if (email !== undefined && !isEmail(email)) {
    throw badRequest('email must be an address, such as ada@example.com', 'invalid_email')
  }
  if (password !== undefined && countCharacters(password) < minPasswordLength) {
    throw badRequest(
      `password must be at least ${minPasswordLength} characters`,
      'password_too_short',
    )
  }
}

export const taken = (clash: Clash): HttpError =>
  clash === 'email-taken'
    ? conflict('That email already has an account', 'email_taken')
    : conflict('That handle is taken', 'handle_taken')
