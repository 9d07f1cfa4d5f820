import { Type, type Static } from 'typebox'
import { OptionalText, OptionalTimestamp } from './common.js'
import { Storage } from './media.js'
import { settingFields } from './settings.js'

// prettier-ignore
export const PUBLIC_SETTINGS = [
  'name', 'language', 'description', 'rules', 'visibility', 'home', 'summary', 'group_makers', 'link_previews',
  'max_chirp_length', 'signup', 'min_password_length', 'password_login', 'login_links',
] as const

export const Site = Type.Object(
  {
    ...settingFields([...PUBLIC_SETTINGS]),
    logo_url: OptionalText,
    mail: Type.Boolean({ description: 'Whether it can send mail' }),
    sso: OptionalText,
    sso_admits_anyone: Type.Boolean({
      description: 'Whether signing on makes an account, whatever the sign-up policy',
    }),
  },
  { description: 'What a client needs to know of this server. `sso` names its sign-on provider' },
)
export type Site = Static<typeof Site>

export const Overview = Type.Object({
  version: Type.String(),
  members: Type.Integer(),
  active_members: Type.Integer({ description: 'Those with a session used in the last week' }),
  chirps_this_week: Type.Integer({ description: 'Counted up to 10,000' }),
  open_reports: Type.Integer({ description: 'Things reported' }),
  database_bytes: Type.Integer(),
  storage: Storage,
  backups: Type.Array(
    Type.Object({
      place: Type.String(),
      last_at: OptionalTimestamp,
      failure: Type.Optional(Type.String()),
    }),
  ),
  failed_jobs: Type.Integer({ description: 'Given up in the last week' }),
  retrying_jobs: Type.Integer({ description: 'Failed last time, and to be tried again' }),
  warnings: Type.Array(Type.String()),
  to_do: Type.Array(Type.Enum(['name', 'members', 'moderators', 'address', 'backups', 'mail'])),
})
export type Overview = Static<typeof Overview>
