import { randomBytes } from 'node:crypto'
import { domainToASCII, domainToUnicode } from 'node:url'
import { normalize } from './normalize.js'

export function tidyEmail(email: string): string {
  return normalize(email.trim())
}

/** Sigma alone has two lower cases. */
const foldCase = (text: string): string => text.toLowerCase().replaceAll('ς', 'σ')

/** Converts a domain that is international, in either of its spellings, and leaves any other. */
function withDomain(email: string, convert: (domain: string) => string): string {
  return email.replace(/(?<=@)[\w.\u0080-\uffff-]+$/, (domain) =>
    /xn--|[\u0080-\uffff]/i.test(domain) ? convert(domain) || domain : domain,
  )
}

/** What makes two emails the same. Folded here, because Postgres folds by its own locale. */
export function emailKey(email: string): string {
  return foldCase(withDomain(tidyEmail(email), domainToUnicode))
}

/**
 * The keys that an account with this email can have, the likeliest first. One made under schema 1
 * has its domain as it was typed, so two accounts may exist for one address, a spelling each.
 */
export function emailKeys(email: string): string[] {
  const typed = tidyEmail(email)
  return [
    ...new Set([foldCase(typed), emailKey(typed), foldCase(withDomain(typed, domainToASCII))]),
  ]
}

export function isEmail(email: string): boolean {
  return /^[^\s@\p{C}]+@[^\s@\p{C}]+$/u.test(tidyEmail(email))
}

/** Random, so that it says nothing of the email and nobody can claim it beforehand. */
export function defaultHandle(): string {
  return `member_${randomBytes(5).toString('hex')}`
}

export const bareHandle = (handle: string): string => handle.replace(/^@/, '')

const RESERVED =
  /^(admin(istrator)?s?|root|operators?|owner|mod(erator)?s?|staff|support|help|security|system|official|chirpy|everyone|here|all)$/

/** Handles that would pass for the site's own voice. Only the operator can give one. */
export const isReserved = (handle: string): boolean =>
  RESERVED.test(handle.toLowerCase().replace(/^_+|_+$/g, ''))
