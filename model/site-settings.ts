// The part of the table of settings that the console can change too.
// A key is the setting's name in the API, in the database and in `site.settings`.
import {
  MAX_CHIRP_LENGTH,
  MAX_DESCRIPTION_LENGTH,
  MAX_SITE_NAME_LENGTH,
  MAX_SITE_RULES_LENGTH,
} from './bounds.js'
import * as is from './setting-kinds.js'
import { ENGLISH, LANGUAGES, phrase, type Phrase, type Words } from './words.js'

export interface SiteSetting extends is.Setting {
  label: Phrase
  hint?: Phrase
  /** The label of each choice. */
  options?: Record<string, Words>
  /** A secret is never shown again. */
  control?: 'long' | 'secret'
  maxLength?: number
  /** Otherwise an empty text unsets it. */
  isRequired?: boolean
  /** The setting that names a secret's server. The secret goes when that changes, or a new server could be made to receive it. */
  sentTo?: string
}

const section = is.section as <Title extends string, Rows extends Record<string, SiteSetting>>(
  title: Title,
  rows: Rows,
) => ReturnType<typeof is.section<Title, Rows>>

// prettier-ignore
export const SITE_SETTINGS = {
  ...section('Site', {
    name: {
      kind: is.line(MAX_SITE_NAME_LENGTH), default: 'Chirpy', env: 'SITE_NAME', meaning: 'Shown on every page, and in mail',
      label: phrase('Name'), maxLength: MAX_SITE_NAME_LENGTH, isRequired: true,
    },
    language: {
      kind: is.language, default: ENGLISH, env: 'SITE_LANGUAGE', meaning: 'For invitations, and for those whose own language is not offered',
      label: phrase('Language'), hint: phrase('For invitations, and for those whose own language is not offered.'), options: LANGUAGES,
    },
    visibility: {
      kind: is.oneOf('public', 'members'), default: 'public', env: 'SITE_VISIBILITY', meaning: '`members` makes it [members-only](team.md#members-only)',
      label: phrase('Who can read it'), options: { public: phrase('Anyone who can reach it'), members: phrase('Members only') },
    },
    home: {
      kind: is.oneOf('following', 'everyone'), default: 'following', env: 'SITE_HOME', meaning: 'Whose chirps Home shows. A site that begins with a set-up link has `everyone`',
      label: phrase('Home shows'), options: { following: phrase('Those one follows'), everyone: phrase('Everyone') },
    },
    summary: {
      kind: is.oneOf('never', 'daily', 'weekly'), default: 'never', env: 'SITE_SUMMARY', meaning: '`daily` or `weekly` mails what was posted to members who have not chosen',
      label: phrase('Mail what was posted'), hint: phrase('For members who have not chosen. It needs mail.'), options: { never: phrase('Never'), daily: phrase('Daily'), weekly: phrase('Weekly') },
    },
    time_zone: {
      kind: is.timeZone, default: 'UTC', env: 'SITE_TIME_ZONE', meaning: 'Such as `Europe/Paris`. Summaries are mailed in its morning',
      label: phrase('Time zone'), hint: phrase('Such as Europe/Paris. Summaries are mailed in its morning.'),
    },
    group_makers: {
      kind: is.oneOf('anyone', 'moderators'), default: 'anyone', meaning: '`moderators` lets only them make a group',
      label: phrase('Who can make groups'), options: { anyone: phrase('Any member'), moderators: phrase('Moderators') },
    },
    link_previews: {
      kind: is.boolean, default: false, meaning: 'Fetches what members link to, which tells those servers of it',
      label: phrase('Previews of links'), hint: phrase('Fetching one tells that page’s server what a member has linked to.'), options: { false: phrase('Off'), true: phrase('On') },
    },
    max_chirp_length: {
      kind: is.integer(1, MAX_CHIRP_LENGTH), default: 2000, meaning: 'In characters, as people count them',
      label: phrase('Longest chirp'),
    },
    description: {
      kind: is.prose, default: '', env: 'SITE_DESCRIPTION', meaning: 'Shown to everyone, even on a members-only site',
      label: phrase('Description'), hint: phrase('Strangers can always read this.'), control: 'long', maxLength: MAX_DESCRIPTION_LENGTH,
    },
    rules: {
      kind: is.prose, default: '', env: 'SITE_RULES', meaning: 'Shown on the About page',
      label: phrase('Rules'), hint: phrase('They can have headings, lists, links and emphasis, as a chirp can.'), control: 'long', maxLength: MAX_SITE_RULES_LENGTH,
    },
  }),
  ...section('Sign-up', {
    signup: {
      kind: is.oneOf('open', 'invite', 'closed'), meaning: '`open`, `invite` or `closed`. A new site that is given one needs no set-up link',
      label: phrase('Who can join'), options: { open: phrase('Open: anyone can sign up'), invite: phrase('By invitation'), closed: phrase('Closed: nobody can sign up') },
    },
  }),
  ...section('Passwords', {
    min_password_length: {
      kind: is.integer(1, 128), default: 12, meaning: 'Passwords that are already set keep working',
      label: phrase('Shortest password'), hint: phrase('Those already set keep working.'),
    },
    require_current_password: {
      kind: is.boolean, default: true, meaning: 'Changing an email or a password needs the current one',
      label: phrase('Ask for the current one'), hint: phrase('To change an email or a password.'),
    },
  }),
  ...section('Censored words', {
    censored_words: {
      kind: is.listOf(is.text()), default: [], meaning: 'Words that become `****`, separated by commas. A lone `,` means none',
      label: phrase('Words'), hint: phrase('With commas between. Each becomes **** in new chirps.'),
    },
  }),
  ...section('Mail', {
    smtp_host: {
      kind: is.hostName, meaning: 'Turns [mail](team.md#mail) on. It needs `MAIL_FROM`, and `DOMAIN` or `SITE_URL`',
      label: phrase('Host'), hint: phrase('Such as smtp.example.com. Empty turns mail off.'),
    },
    smtp_port: {
      kind: is.port, default: 587, meaning: '465 has TLS from the start',
      label: phrase('Port'), hint: phrase('Usually 587 or 465.'),
    },
    smtp_user: {
      kind: is.text(), meaning: 'Logging in requires TLS, unless the host is this machine',
      label: phrase('User'),
    },
    smtp_password: {
      kind: is.text(), meaning: 'That user’s password',
      label: phrase('Password'), hint: phrase('Type it again if you change the host.'), control: 'secret', sentTo: 'smtp_host',
    },
    mail_from: {
      kind: is.matching(/^[^\r\n]+@[^\r\n]+$/, phrase('{setting} must be an email address')), meaning: 'The sender: an address, or `Any name <address>`',
      label: phrase('Sender'), hint: phrase('An address, or a name and then an address in angle brackets.'),
    },
    operator_email: {
      kind: is.email, meaning: 'Where [alerts](deploy.md#alerts) go; otherwise `ACME_EMAIL`',
      label: phrase('Your address'), hint: phrase('For warnings about backups and the certificate.'),
    },
    mail_per_minute: {
      kind: is.integer(1, 60_000), default: 30, meaning: 'The pace of mail to many: invitations from a list, announcements, summaries and digests',
      label: phrase('Mails a minute'), hint: phrase('For mail to many. Keep within your provider’s limit.'),
    },
    login_links: {
      kind: is.boolean, default: false, meaning: 'Lets members [log in by a mailed link](team.md#logging-in-by-mail)',
      label: phrase('Let members log in by a mailed link'),
    },
  }),
  ...section('Single sign-on', {
    oidc_issuer: {
      kind: is.url('https', 'http'), meaning: 'Turns [single sign-on](team.md#single-sign-on) on. It needs `DOMAIN` or `SITE_URL`',
      label: phrase('Issuer'), hint: phrase('Empty turns sign-on off.'),
    },
    oidc_client_id: {
      kind: is.text(), meaning: 'From the provider',
      label: phrase('Client id'),
    },
    oidc_client_secret: {
      kind: is.text(), meaning: 'From the provider; leave it out for a public client',
      label: phrase('Client secret'), hint: phrase('Type it again if you change the issuer.'), control: 'secret', sentTo: 'oidc_issuer',
    },
    oidc_name: {
      kind: is.text(), default: 'single sign-on', meaning: 'Follows "Continue with" on the button',
      label: phrase('Provider’s name'), hint: phrase('It follows “Continue with”.'),
    },
    oidc_domains: {
      kind: is.listOf(is.matching(/^[^@]+$/, phrase('{setting} must be a comma-separated list, each a domain, without an @'))), default: [], meaning: 'Takes only verified emails at these domains',
      label: phrase('Email domains'), hint: phrase('Only verified emails at these. Empty takes any.'),
    },
    oidc_create_accounts: {
      kind: is.boolean, default: false, meaning: 'Makes an account for anyone who signs on, whatever the sign-up policy',
      label: phrase('Let in anyone who signs on'), hint: phrase('Whatever the sign-up policy.'),
    },
    oidc_trust_emails: {
      kind: is.boolean, default: false, meaning: 'Counts an email as verified unless the provider says that it is not',
      label: phrase('Trust its emails'), hint: phrase('Only if people cannot choose theirs there.'),
    },
    password_login: {
      kind: is.boolean, default: true, meaning: '`false` leaves single sign-on as the only way in',
      label: phrase('Allow passwords too'),
    },
  }),
  ...section('Backups', {
    backups: {
      kind: is.boolean, default: true, meaning: 'Keeps [scheduled backups](backup.md#on-a-schedule) in the data folder',
      label: phrase('Keep them on this machine'),
    },
    backup_interval_hours: {
      kind: is.decimal(0.0001, 8760), default: 24, meaning: 'The time between backups',
      label: phrase('Hours between them'),
    },
    backup_keep: {
      kind: is.integer(1, 10_000), default: 7, meaning: 'How many are kept',
      label: phrase('How many to keep'),
    },
    backup_s3_url: {
      kind: is.bucketUrl, meaning: 'Also sends them to this bucket and folder',
      label: phrase('S3 address'), hint: phrase('Such as https://s3.example/bucket/chirpy. Empty sends none.'),
    },
    backup_s3_region: {
      kind: is.matching(/^[\w-]+$/, phrase('{setting} must be a region such as us-east-1')), meaning: 'The bucket’s region, if it is not found by itself',
      label: phrase('Region'), hint: phrase('Empty asks the store.'),
    },
    backup_s3_key_id: {
      kind: is.matching(/^[!-~]+$/, phrase('{setting} must be a key’s id, with no spaces')), meaning: 'From the store',
      label: phrase('Key id'),
    },
    backup_s3_secret: {
      kind: is.text(), meaning: 'From the store',
      label: phrase('Secret key'), hint: phrase('Keep a copy elsewhere, for a restore.'), control: 'secret',
    },
    backup_age_key: {
      kind: is.matching(/^age1[02-9ac-hj-np-z]{58}$/, phrase('{setting} must be an age public key, which starts with age1')), meaning: 'The [public key](backup.md#encryption) that they are encrypted to. A store gets none without it',
      label: phrase('Public key'), hint: phrase('Made for you when you set a store, or give one from age-keygen. Restoring takes its private key.'),
    },
  }),
  ...section('Prometheus', {
    metrics_token: {
      kind: is.matching(/^[!-~]{24,}$/, phrase('{setting} must be at least 24 characters, with no spaces')), meaning: 'A bearer token for [Prometheus](deploy.md#alerts) alone; 24 characters or more',
      label: phrase('Token'), control: 'secret',
    },
  }),
}

export type SettingName = keyof typeof SITE_SETTINGS
export type SettingSection = (typeof SITE_SETTINGS)[SettingName]['section']
export type SiteValues = is.ValuesOf<typeof SITE_SETTINGS>

export const SECTION_TITLES: Record<SettingSection, Phrase> = {
  Site: phrase('Site'),
  'Sign-up': phrase('Sign-up'),
  Passwords: phrase('Passwords'),
  'Censored words': phrase('Censored words'),
  Mail: phrase('Mail'),
  'Single sign-on': phrase('Single sign-on'),
  Backups: phrase('Backups'),
  Prometheus: phrase('Prometheus'),
}

export const SETTING_NAMES = Object.keys(SITE_SETTINGS) as SettingName[]
export const settingNamed = (name: SettingName): SiteSetting => SITE_SETTINGS[name]
export const isSecret = (name: SettingName): boolean => settingNamed(name).control === 'secret'
export const namesIn = (title: SettingSection): SettingName[] =>
  SETTING_NAMES.filter((name) => SITE_SETTINGS[name].section === title)

/** What the `bootdev` preset has in place of the defaults above, since Boot.dev's course checks for them. */
export const BOOTDEV_DEFAULTS: Partial<SiteValues> = {
  min_password_length: 5,
  require_current_password: false,
  max_chirp_length: 140,
  censored_words: ['kerfuffle', 'sharbert', 'fornax'],
}
