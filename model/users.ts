import { Type, type Static } from 'typebox'
import * as bounds from './bounds.js'
import { Mention } from './chirps.js'
import {
  Described,
  Flag,
  Id,
  ListOf,
  OneOf,
  Optionals,
  OptionalText,
  OptionalTimestamp,
  pageFields,
  Text,
  TextUpTo,
  Timestamp,
  YesOrNo,
} from './common.js'
import { OptionalPath } from './media.js'
import { LANGUAGES } from './words.js'

export const Email = TextUpTo(bounds.MAX_EMAIL_LENGTH)
export const Password = TextUpTo(bounds.MAX_PASSWORD_LENGTH)
const DisplayName = TextUpTo(bounds.MAX_DISPLAY_NAME_LENGTH)
export const Handle = Type.String({
  pattern: bounds.HANDLE_PATTERN,
  description: '1 to 30 letters, digits or underscores',
})

const publicFields = {
  handle: Type.String(),
  display_name: Type.String(),
  bio: Type.String(),
  avatar_url: OptionalPath,
  is_chirpy_red: Type.Boolean(),
  created_at: Timestamp,
}
const ownFields = {
  id: Id,
  email: Type.String(),
  ...publicFields,
  updated_at: Timestamp,
  is_moderator: Type.Boolean(),
  email_confirmed: Type.Boolean(),
  has_authenticator: Type.Boolean(),
  digest: YesOrNo('Whether unread mentions and replies are mailed'),
  is_admin: Type.Boolean(),
  is_newcomer: YesOrNo('Whether they have yet to be shown the rules'),
  mail_announcements: Type.Boolean(),
  messages_from: OneOf(
    ['anyone', 'following', 'nobody'],
    'Who may start a conversation, or add them to a group without asking. `following` is those whom they follow',
  ),
  summary: OneOf(
    ['default', 'never', 'daily', 'weekly'],
    'How often what was posted is mailed. `default` is the site’s choice',
  ),
  language: OptionalText,
  browser_language: OptionalText,
}

export const User = Described('An account, as its owner sees it', ownFields)
export type User = Static<typeof User>

export const Profile = Described('An account, as anyone sees it', {
  id: Id,
  ...publicFields,
  chirp_count: Type.Integer(),
  follower_count: Type.Integer(),
  following_count: Type.Integer(),
  following: YesOrNo('Whether the caller follows this account'),
  muted: YesOrNo('Whether the caller has muted this account'),
  blocked: YesOrNo('Whether the caller has blocked this account'),
  hidden: Flag('Present, and true, if only moderators see it'),
  has_left: Flag('Present, and true, if they have left'),
  is_bot: Flag('Present, and true, if a webhook posts as it'),
  suspension: Type.Optional(
    Described('Shown only to moderators. Not in lists', {
      until: OptionalTimestamp,
      reason: Type.String(),
    }),
  ),
  mentions: Type.Optional(ListOf(Mention, 'The members that the bio names. Not in lists')),
})
export type Profile = Static<typeof Profile>

export const Profiles = Type.Array(Profile)

export const StaffMember = Type.Object({ ...Profile.properties, is_admin: Type.Boolean() })
export type StaffMember = Static<typeof StaffMember>

export const DirectoryQuery = Type.Object({
  q: Type.Optional(
    TextUpTo(bounds.MAX_SEARCH_LENGTH, 'The start of a handle, or of words in a name'),
  ),
  ...pageFields,
})
export type DirectoryQuery = Static<typeof DirectoryQuery>

export const ManagedUser = Described('An account, as the operator sees it', {
  ...ownFields,
  chirp_count: Type.Integer(),
  suspended_at: OptionalTimestamp,
  suspended_until: OptionalTimestamp,
  suspension_reason: OptionalText,
  hidden: Type.Boolean(),
  has_left: Type.Boolean(),
  last_seen_at: OptionalTimestamp,
})
export type ManagedUser = Static<typeof ManagedUser>

export const ManagedChanges = Optionals({
  handle: Handle,
  email: Email,
  is_moderator: Type.Boolean(),
  is_admin: Flag('An administrator is a moderator too'),
  has_left: Flag('Ends their access, and keeps their chirps'),
})
export type ManagedChanges = Static<typeof ManagedChanges>

export const SignUp = Type.Object({
  email: Email,
  password: Password,
  handle: Type.Optional(Handle),
  display_name: Type.Optional(DisplayName),
  invitation_code: Type.Optional(TextUpTo(100)),
  is_newcomer: Flag('Has the web app show the rules, if there are any'),
})
export type SignUp = Static<typeof SignUp>

export const UserChanges = Optionals({
  email: Email,
  password: Password,
  handle: Handle,
  display_name: DisplayName,
  bio: TextUpTo(bounds.MAX_BIO_LENGTH),
  digest: Type.Boolean(),
  mail_announcements: Type.Boolean(),
  messages_from: ownFields.messages_from,
  summary: ownFields.summary,
  language: TextUpTo(
    35,
    `One of ${Object.keys(LANGUAGES).join(', ')}. An empty one goes back to the browser’s`,
  ),
  is_newcomer: Type.Boolean(),
  current_password: TextUpTo(
    bounds.MAX_PASSWORD_LENGTH,
    'Checked if sent. A site may demand it for a new email or password',
  ),
  revoke_api_tokens: Flag('Revoke every API token and app. True by default with a new password'),
})
export type UserChanges = Static<typeof UserChanges>

/** An account with no password shows instead that it has only just logged in. */
export const Proof = Type.Object({ password: Type.Optional(Password) })
export type Proof = Static<typeof Proof>

export const Code = TextUpTo(40, 'From an authenticator, or a recovery code')

export const Login = Type.Object({
  email: Type.Optional(TextUpTo(bounds.MAX_EMAIL_LENGTH, 'An email, or a handle')),
  handle: Type.Optional(TextUpTo(bounds.MAX_EMAIL_LENGTH, 'Used if there is no `email`')),
  password: Password,
  code: Type.Optional(Code),
  expires_in_seconds: Type.Optional(
    Type.Integer({ minimum: 0, description: 'Shortens the access token’s hour; 0 leaves it' }),
  ),
  cookie: Flag('Send the refresh token as an HttpOnly cookie instead'),
})
export type Login = Static<typeof Login>

export const LoggedIn = Type.Object({
  ...ownFields,
  token: Type.String(),
  refresh_token: Type.Optional(Text('Absent when sent as a cookie')),
})
export type LoggedIn = Static<typeof LoggedIn>

export const AccessToken = Type.Object({ token: Type.String() })
export type AccessToken = Static<typeof AccessToken>

export const Session = Type.Object({
  id: Id,
  user_agent: Type.String(),
  current: Type.Boolean(),
  created_at: Timestamp,
  last_used_at: Timestamp,
  expires_at: Timestamp,
})
export type Session = Static<typeof Session>

const TokenScope = OneOf(['read', 'write'], '`write` includes reading')

export const NewApiToken = Type.Object({
  name: TextUpTo(bounds.MAX_TOKEN_NAME_LENGTH),
  scope: TokenScope,
  private: Flag('Let it reach groups and conversations'),
})
export type NewApiToken = Static<typeof NewApiToken>

export const ApiToken = Type.Object({
  id: Id,
  name: Type.String(),
  scope: TokenScope,
  private: Type.Boolean(),
  created_at: Timestamp,
  last_used_at: OptionalTimestamp,
  app_scopes: Type.Optional(ListOf(Type.String(), 'Present if an app holds it, by OAuth')),
})
export type ApiToken = Static<typeof ApiToken>

export const CreatedApiToken = Type.Object({
  ...ApiToken.properties,
  token: Text('Shown this once'),
})
export type CreatedApiToken = Static<typeof CreatedApiToken>
