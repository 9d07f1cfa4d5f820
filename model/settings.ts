import { Type, type Static, type TSchema, type TUnsafe } from 'typebox'
import {
  Described,
  ListOf,
  OptionalText,
  OptionalTimestamp,
  Text,
  TextUpTo,
  YesOrNo,
} from './common.js'
import { Invitation } from './invitations.js'
import {
  isSecret,
  namesIn,
  SETTING_NAMES,
  settingNamed,
  type SettingName,
  type SiteValues,
} from './site-settings.js'
import { SignUp } from './users.js'

const MAX_TEXT_LENGTH = 4000

/** In the API a list is one text, with commas, and a text that is not set is empty. */
type Shown = {
  [Name in SettingName]: SiteValues[Name] extends string[] ? string : NonNullable<SiteValues[Name]>
}

function schemaOf(name: SettingName): TSchema {
  const { kind, label, meaning, maxLength = MAX_TEXT_LENGTH } = settingNamed(name)
  const about = { title: label.text, description: meaning }
  if (kind.choices) return Type.Enum(kind.choices, about)
  if (kind.type) return kind.type === 'number' ? Type.Number(about) : Type.Boolean(about)
  return Type.String({ ...about, maxLength })
}

export const settingFields = <Name extends SettingName>(
  names: Name[],
): { [Field in Name]: TUnsafe<Shown[Field]> } =>
  Object.fromEntries(names.map((name) => [name, schemaOf(name)])) as never

const someOf = (names: SettingName[], description?: string) =>
  Type.Partial(Type.Object(settingFields(names)), { description })

export const SettingChanges = someOf(SETTING_NAMES, 'An empty text unsets one')
export type SettingChanges = Static<typeof SettingChanges>

const Names = (description: string) => ListOf(Type.Enum(SETTING_NAMES), description)

export const Settings = Type.Object({
  values: someOf(SETTING_NAMES.filter((name) => !isSecret(name))),
  secrets: Names('The secrets that are set. None is ever shown'),
  fixed: Names('Those that the environment sets'),
  logo_url: OptionalText,
  mail: YesOrNo('Whether the site can send mail'),
  rate_limits: YesOrNo('False if the environment turns every rule off'),
  copy_of: Type.Unsafe<string | null>({
    ...OptionalTimestamp,
    description: 'For a restored copy that has not gone live: when its backup was taken',
  }),
  sso_redirect_url: Type.Unsafe<string | null>({
    ...OptionalText,
    description: 'Null if the site has no address',
  }),
  sso_has_worked: Type.Boolean(),
  sso_unlinked: Type.Optional(
    Described('Those who have not linked the provider, and so need passwords to log in', {
      members: Type.Integer(),
      administrators: Type.Array(Type.String()),
    }),
  ),
})
export type Settings = Static<typeof Settings>

export const BackupKey = Type.Object({
  public_key: Text('For the setting `backup_age_key`'),
  private_key: Text('For `chirpy restore --identity`. The site does not keep it'),
})
export type BackupKey = Static<typeof BackupKey>

export const Trial = Type.Object({
  kind: Type.Enum(['sign-on', 'backups', 'words', 'password']),
  text: Type.Optional(TextUpTo(1000, 'For `words` and `password`')),
})
export type Trial = Static<typeof Trial>
export const TrialResult = Type.Object({ result: Type.String() })

export const Check = Type.Object({
  name: Type.String(),
  status: Type.Enum(['ok', 'off', 'warning', 'fault']),
  finding: Type.String(),
  remedy: Type.Optional(Type.String()),
})
export type Check = Static<typeof Check>

export const SetUp = Type.Object({
  token: TextUpTo(200, 'From the link'),
  site: someOf(namesIn('Site')),
  signup: Type.Enum(['open', 'invite']),
  owner: Type.Optional(
    Type.Omit(SignUp, ['invitation_code', 'is_newcomer'], {
      description: 'Left out if the site takes no passwords',
    }),
  ),
})
export type SetUp = Static<typeof SetUp>

export const SetUpDone = Type.Object({
  invitation: Invitation,
  operator: Type.Object({
    name: Type.String(),
    password: Type.Optional(Text('Shown this once, unless one was set already')),
  }),
})
export type SetUpDone = Static<typeof SetUpDone>
