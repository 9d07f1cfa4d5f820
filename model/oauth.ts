import { Type, type Static } from 'typebox'
import { OptionalText } from './common.js'

/** The redirect of an app that has its user copy the code. */
export const OUT_OF_BAND = 'urn:ietf:wg:oauth:2.0:oob'

export const GRANTS = ['authorization_code', 'client_credentials']

export const ClientText = Type.String({ maxLength: 200 })
export const RedirectUri = Type.String({ maxLength: 500 })
export const ScopeText = Type.String({
  maxLength: 1000,
  description: 'Scopes, with spaces between',
})

export const AuthorizationRequest = Type.Object({
  client_id: ClientText,
  redirect_uri: RedirectUri,
  response_type: Type.Enum(['code']),
  scope: Type.Optional(ScopeText),
  state: Type.Optional(Type.String({ maxLength: 1000 })),
  code_challenge: Type.Optional(
    Type.String({ pattern: '^[\\w-]{43}=?$', description: 'a SHA-256 hash in base64url' }),
  ),
  code_challenge_method: Type.Optional(Type.Enum(['S256'])),
})
export type AuthorizationRequest = Static<typeof AuthorizationRequest>

export const Consent = Type.Object(
  { name: Type.String(), website: OptionalText, scopes: Type.Array(Type.String()) },
  { description: 'Who is asking, in its own words, and for what' },
)
export type Consent = Static<typeof Consent>

export const Decision = Type.Object({ ...AuthorizationRequest.properties, allow: Type.Boolean() })
export type Decision = Static<typeof Decision>

export const Decided = Type.Object({
  redirect_to: Type.Optional(Type.String({ description: 'Where to send the browser' })),
  code: Type.Optional(Type.String({ description: 'To show, for an app that has no redirect' })),
})
export type Decided = Static<typeof Decided>
