import { ExpectedError } from '../../model/problem.js'

export type RefusalKind =
  | 'invalid'
  | 'unauthenticated'
  | 'forbidden'
  | 'missing'
  | 'conflict'
  | 'gone'
  | 'too-large'
  | 'unsupported'
  | 'unprocessable'
  | 'unavailable'

/** A feature's "no": a stable code, and a sentence for a person. Each API shows it in its own way. */
export class Refused extends ExpectedError {
  constructor(
    readonly kind: RefusalKind,
    readonly code: string,
    message: string,
  ) {
    super(message)
  }
}

export const invalid = (message: string, code = 'invalid_request'): Refused =>
  new Refused('invalid', code, message)
export const denied = (message: string, code = 'forbidden'): Refused =>
  new Refused('forbidden', code, message)
export const missing = (thing: string): Refused =>
  new Refused('missing', 'not_found', `${thing} not found`)
export const conflict = (message: string, code: string): Refused =>
  new Refused('conflict', code, message)

export const tokenEnded = new Refused(
  'unauthenticated',
  'invalid_token',
  'The token is invalid, expired or revoked',
)

export const tokenConfined = denied(
  'That token was not made with leave to reach groups and conversations',
  'token_not_private',
)

export const blocked = denied('You cannot do that while one of you blocks the other', 'blocked')
