import { Type, type Static } from 'typebox'
import { Described, Optionals, OptionalText, Text, TextUpTo } from './common.js'

/** The redirect of an app that has its user copy the code. */
export const OUT_OF_BAND = 'urn:ietf:wg:oauth:2.0:oob'

export const GRANTS = ['authorization_code', 'client_credentials']

export const ClientText = TextUpTo(200)
export const RedirectUri = TextUpTo(500)
export const ScopeText = TextUpTo(1000, 'Scopes, with spaces between')

export const AuthorizationRequest = Type.Object({
  client_id: ClientText,
  redirect_uri: RedirectUri,
  response_type: Type.Enum(['code']),
  scope: Type.Optional(ScopeText),
  state: Type.Optional(TextUpTo(1000)),
  code_challenge: Type.Optional(
    Type.String({ pattern: '^[\\w-]{43}=?$', description: 'a SHA-256 hash in base64url' }),
  ),
  code_challenge_method: Type.Optional(Type.Enum(['S256'])),
})
export type AuthorizationRequest = Static<typeof AuthorizationRequest>

export const Consent = Described('Who is asking, in its own words, and for what', {
  name: Type.String(),
  website: OptionalText,
  scopes: Type.Array(Type.String()),
})
export type Consent = Static<typeof Consent>

export const Decision = Type.Object({ ...AuthorizationRequest.properties, allow: Type.Boolean() })
export type Decision = Static<typeof Decision>

export const Decided = Optionals({
  redirect_to: Text('Where to send the browser'),
  code: Text('To show, for an app that has no redirect'),
})
export type Decided = Static<typeof Decided>
