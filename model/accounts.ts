import { randomBytes } from 'node:crypto'

export function tidyEmail(email: string): string {
  return email.trim().normalize('NFC')
}

/** What makes two emails the same. Folded here, because Postgres folds by its own locale. */
export function emailKey(email: string): string {
  // Sigma alone has two lower cases.
  return tidyEmail(email).toLowerCase().replaceAll('ς', 'σ')
}

export function isEmail(email: string): boolean {
  return /^[^\s@\p{C}]+@[^\s@\p{C}]+$/u.test(tidyEmail(email))
}

/** Random, so that it says nothing of the email and nobody can claim it beforehand. */
export function defaultHandle(): string {
  return `member_${randomBytes(5).toString('hex')}`
}
