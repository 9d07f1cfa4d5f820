import { Type, type Static } from 'typebox'
import { Flag, ListOf, OneOf, Optionals, Text, TextUpTo, YesOrNo } from './common.js'
import { Code, Email, Login, Password, Proof } from './users.js'

export const Security = Type.Object({
  has_password: YesOrNo('And the site takes passwords'),
  sso_linked: Type.Boolean(),
  recovery_codes_left: Type.Integer(),
})
export type Security = Static<typeof Security>

export const NewAuthenticator = Type.Object({
  secret: Text('In base32'),
  uri: Type.String(),
  qr: Text('The `uri` as a QR code, in a data: URL'),
})
export type NewAuthenticator = Static<typeof NewAuthenticator>

export const TypedCode = Type.Object({ code: Code })
export const ProofAndCode = Type.Object({ ...Proof.properties, code: Code })
export type ProofAndCode = Static<typeof ProofAndCode>

export const RecoveryCodes = Type.Object({
  recovery_codes: ListOf(Type.String(), 'Shown this once'),
})
export type RecoveryCodes = Static<typeof RecoveryCodes>

export const Addressee = Type.Object({ email: Email })
export const LinkToken = Type.Object({
  token: TextUpTo(200, 'From the link'),
})
export const PasswordReset = Type.Object({ ...LinkToken.properties, password: Password })
export type PasswordReset = Static<typeof PasswordReset>

export const LinkLogin = Type.Object({
  ...LinkToken.properties,
  ...Type.Pick(Login, ['code', 'cookie']).properties,
})
export type LinkLogin = Static<typeof LinkLogin>

export const LinkCheck = Type.Object({
  kind: Type.Enum(['setup', 'invitation', 'reset', 'login', 'confirm', 'unsubscribe']),
  ...LinkToken.properties,
})
export type LinkCheck = Static<typeof LinkCheck>
export const LiveLink = Optionals({
  handle: Text('Whose it is, if it is anyone’s'),
  mailing: OneOf(['digest', 'summary', 'announcements'], 'What it unsubscribes from'),
  rules: Text('The site’s, for an invitation'),
  invitee: Type.Object({
    email: Type.String(),
    name: Type.String(),
    handle: Text('One that is free, or empty'),
  }),
})
export type LiveLink = Static<typeof LiveLink>

export const Link = Type.Object({ url: Type.String() })
export type Link = Static<typeof Link>

export const SsoQuery = Type.Object({
  choose_account: Flag('Has the provider ask who they are, even if they are logged in there'),
})

export const SsoReturn = Type.Object({
  query: TextUpTo(8000, 'What the provider added to /app/sso'),
  code: Type.Optional(Code),
  invitation_code: Type.Optional(TextUpTo(100)),
  to_link: Flag('Log nobody in, and go on to `POST /api/sso/link` with a reset link’s token'),
})
export type SsoReturn = Static<typeof SsoReturn>

export const SsoProof = Optionals({ ...Proof.properties, ...LinkToken.properties, code: Code })
export type SsoProof = Static<typeof SsoProof>
