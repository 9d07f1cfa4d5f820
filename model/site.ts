import { Type, type Static } from 'typebox'
import { Described, Integer, OptionalText, OptionalTimestamp, YesOrNo } from './common.js'
import { Storage } from './media.js'
import { settingFields } from './settings.js'

// prettier-ignore
export const PUBLIC_SETTINGS = [
  'name', 'language', 'description', 'rules', 'visibility', 'home', 'summary', 'group_makers', 'link_previews',
  'max_chirp_length', 'signup', 'min_password_length', 'password_login', 'login_links',
] as const

export const Site = Described(
  'What a client needs to know of this server. `sso` names its sign-on provider',
  {
    ...settingFields([...PUBLIC_SETTINGS]),
    logo_url: OptionalText,
    mail: YesOrNo('Whether it can send mail'),
    sso: OptionalText,
    sso_admits_anyone: YesOrNo('Whether signing on makes an account, whatever the sign-up policy'),
  },
)
export type Site = Static<typeof Site>

export const Overview = Type.Object({
  version: Type.String(),
  members: Type.Integer(),
  active_members: Integer('Those with a session used in the last week'),
  chirps_this_week: Integer('Counted up to 10,000'),
  open_reports: Integer('Things reported'),
  database_bytes: Type.Integer(),
  storage: Storage,
  backups: Type.Array(
    Type.Object({
      place: Type.String(),
      last_at: OptionalTimestamp,
      failure: Type.Optional(Type.String()),
    }),
  ),
  failed_jobs: Integer('Given up in the last week'),
  retrying_jobs: Integer('Failed last time, and to be tried again'),
  warnings: Type.Array(Type.String()),
  to_do: Type.Array(Type.Enum(['name', 'members', 'moderators', 'address', 'backups', 'mail'])),
})
export type Overview = Static<typeof Overview>
