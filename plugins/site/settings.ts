// What the console has chosen is stored as the environment would spell it, and read by the same rules.
import { isDeepStrictEqual } from 'node:util'
import type { FastifyInstance } from 'fastify'
import type { Config } from '../../config.js'
import type { Db } from '../../db/connection/handle.js'
import { SETTINGS_LOCK } from '../../db/queries/locks.js'
import {
  readStoredSettings,
  readValue,
  removeValue,
  writeValue,
} from '../../db/queries/site/values.js'
import { excerptOf } from '../../model/chirp-summary.js'
import { envNameOf, mustBe } from '../../model/setting-kinds.js'
import type { SettingChanges } from '../../model/settings.js'
import { findConflicts } from '../../model/setting-conflicts.js'
import {
  isSecret,
  SECTION_TITLES,
  SETTING_NAMES,
  settingNamed,
  SITE_SETTINGS,
  type SettingName,
  type SiteValues,
} from '../../model/site-settings.js'
import { phrase, type Phrase } from '../../model/words.js'
import { conflict, invalid } from '../http/errors/http-error.js'

type Stored = Map<string, string>

const labelOf = (name: SettingName): Phrase =>
  phrase('“{label}”', { label: settingNamed(name).label })

/** Those of the environment, then those stored, then the defaults. */
function merge({ defaults, fixed }: Config, stored: Stored): SiteValues {
  const chosen = SETTING_NAMES.flatMap((name) => {
    const text = stored.get(name)
    const value = text === undefined ? text : settingNamed(name).kind.read(text)
    return value === undefined ? [] : [[name, value] as const]
  })
  return { ...defaults, ...Object.fromEntries(chosen), ...fixed }
}

export const readSettings = async (db: Db, config: Config): Promise<SiteValues> =>
  merge(config, await readStoredSettings(db))

/** Tells one registration with a provider from another. */
export const registrationOf = ({ oidc_issuer, oidc_client_id }: SiteValues): string =>
  `${oidc_issuer} ${oidc_client_id}`

export const hasSignOnWorked = async (db: Db, settings: SiteValues): Promise<boolean> =>
  (await readValue(db, 'sso_worked')) === registrationOf(settings)

function withChanges({ fixed }: Config, before: Stored, changes: SettingChanges): Stored {
  const stored = new Map(before)
  for (const name of SETTING_NAMES) {
    const setting = settingNamed(name)
    const { kind, sentTo, isRequired } = setting
    if (sentTo && stored.get(sentTo) !== before.get(sentTo)) stored.delete(name)
    const typed = changes[name]?.toString()
    if (typed === undefined) continue
    if (name in fixed)
      throw conflict(
        phrase('{setting} is set by the environment; change {variable} there', {
          setting: labelOf(name),
          variable: envNameOf(name, setting),
        }),
        'fixed_setting',
      )
    const text = isSecret(name) ? typed : typed.trim()
    // An empty list reads, so it is a choice, and not a return to the default.
    if (kind.read(text) !== undefined) stored.set(name, text)
    else if (text || isRequired) throw invalid(mustBe(kind, labelOf(name)))
    else stored.delete(name)
  }
  return stored
}

/** Only what this change breaks is refused, so that a restored site's stale mail settings do not stop it being renamed. */
async function checkChange(tx: Db, config: Config, before: SiteValues, next: SiteValues) {
  const isUntried = before.password_login || registrationOf(before) !== registrationOf(next)
  const risksLockout = !next.password_login && !('password_login' in config.fixed) && isUntried
  if (risksLockout && !(await hasSignOnWorked(tx, next)))
    throw conflict(
      'Passwords must stay on until someone has signed on with this provider',
      'sso_untried',
    )
  const known = findConflicts(before, config.siteUrl, labelOf)
  const problem = findConflicts(next, config.siteUrl, labelOf).find(
    (it) => !known.some((old) => isDeepStrictEqual(old, it)),
  )
  if (problem) throw invalid(problem)
}

/** Gives what has changed, for the log. Every replica has it by the time that it next hears of changes. */
export async function changeSettings(
  tx: Db,
  { config, site }: FastifyInstance,
  changes: SettingChanges,
): Promise<Phrase[]> {
  // Open sign-up that was chosen for a public site would let anyone read a members-only one.
  const isClosing = changes.visibility === 'members' && !site.isMembersOnly
  if (isClosing && site.settings.signup === 'open' && !config.fixed.signup)
    changes = { signup: 'invite', ...changes }

  await tx.rows(SETTINGS_LOCK)
  const wasStored = await readStoredSettings(tx)
  const stored = withChanges(config, wasStored, changes)
  const [before, next] = [merge(config, wasStored), merge(config, stored)]
  await checkChange(tx, config, before, next)
  for (const name of SETTING_NAMES.filter((it) => stored.get(it) !== wasStored.get(it))) {
    const text = stored.get(name)
    if (text === undefined) await removeValue(tx, `setting:${name}`)
    else await writeValue(tx, `setting:${name}`, text)
  }
  await tx.announce('site')
  const changed = SETTING_NAMES.filter((name) => String(before[name]) !== String(next[name]))
  return changed.map((name) => describeChange(name, String(next[name] ?? '')))
}

/** In the console's own words. */
function describeChange(name: SettingName, value: string): Phrase {
  const { kind, label, options } = settingNamed(name)
  const which = { label, section: SECTION_TITLES[SITE_SETTINGS[name].section] }
  if (!value) return phrase('{actor} cleared “{label}” ({section})', which)
  if (isSecret(name)) return phrase('{actor} changed “{label}” ({section})', which)
  if (kind.type === 'boolean' && !options)
    return value === 'true'
      ? phrase('{actor} turned on “{label}” ({section})', which)
      : phrase('{actor} turned off “{label}” ({section})', which)
  return phrase('{actor} set “{label}” ({section}) to “{value}”', {
    ...which,
    value: options?.[value] ?? excerptOf(value, 100),
  })
}
