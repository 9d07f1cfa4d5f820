import type * as security from '../model/security.js'
import type { Proof } from '../model/users.js'
import type { CallOptions } from './retrying-fetch.js'
import type { Call } from './transport.js'
import type { Getter, Method, Verbs } from './verbs.js'

export interface SecurityApi {
  get: Getter<security.Security>
  /** These two take an email. */
  askForReset: Method<string>
  askForLoginLink: Method<string>
  resetPassword: Method<security.PasswordReset>
  /** Throws a 410 unless the link still works. */
  checkLink: Method<security.LinkCheck, security.LiveLink>
  askForConfirmation: Getter<void>
  /** These two take the token of a mailed link. */
  confirmEmail: Method<string>
  unsubscribe: Method<string>
  beginAuthenticator: Method<Proof, security.NewAuthenticator>
  /** Takes its first code. */
  confirmAuthenticator: Method<string, security.RecoveryCodes>
  removeAuthenticator: Method<security.ProofAndCode>
  replaceRecoveryCodes: Method<security.ProofAndCode, security.RecoveryCodes>
  /** For browsers, with `cookie`: where to go to sign on, or to link one's account. */
  beginSignOn: Getter<security.Link>
  /** As `beginSignOn`, and the provider asks which account to use. */
  chooseAccount: Getter<security.Link>
  beginLink: Method<Proof, security.Link>
  /** Takes the query that the provider came back with. */
  finishLink: Method<string>
  unlink: Method<Proof>
}

export function securityApi({ json, act }: Verbs): SecurityApi {
  // A repeat would find its code or link used up.
  const once = (body: unknown, options?: CallOptions): Call => ({
    ...options,
    body,
    repeatable: false,
  })
  return {
    get: (options) => json('GET', '/api/me/security', options),
    askForReset: (email, options) => act('POST', '/api/password-resets', once({ email }, options)),
    askForLoginLink: (email, options) => act('POST', '/api/login-links', once({ email }, options)),
    resetPassword: (body, options) => act('PUT', '/api/password-resets', once(body, options)),
    checkLink: (body, options) =>
      json('POST', '/api/link-checks', { ...options, body, repeatable: true }),
    askForConfirmation: (options) => act('POST', '/api/email-confirmations', options),
    confirmEmail: (token, options) =>
      act('PUT', '/api/email-confirmations', { ...options, body: { token } }),
    unsubscribe: (token, options) =>
      act('POST', '/api/unsubscribe', { ...options, query: { token } }),
    beginAuthenticator: (body, options) =>
      json('POST', '/api/me/authenticator', once(body, options)),
    confirmAuthenticator: (code, options) =>
      json('PUT', '/api/me/authenticator', once({ code }, options)),
    removeAuthenticator: (body, options) =>
      act('DELETE', '/api/me/authenticator', once(body, options)),
    replaceRecoveryCodes: (body, options) =>
      json('POST', '/api/me/recovery-codes', once(body, options)),
    beginSignOn: (options) => json('POST', '/api/sso', options),
    chooseAccount: (options) =>
      json('POST', '/api/sso', { ...options, query: { choose_account: true } }),
    beginLink: (body, options) => json('POST', '/api/me/sso', once(body, options)),
    finishLink: (query, options) => act('PUT', '/api/me/sso', once({ query }, options)),
    unlink: (body, options) => act('DELETE', '/api/me/sso', once(body, options)),
  }
}
