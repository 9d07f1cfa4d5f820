// The rules between the site's settings.
import { isLoopbackName } from './loopback.js'
import type { SettingName, SiteValues } from './site-settings.js'
import { phrase, type Phrase, type Words } from './words.js'

/** What is wrong among the settings. `called` gives a setting's name as the reader knows it. */
export function findConflicts(
  values: SiteValues,
  siteUrl: string | undefined,
  called: (name: SettingName) => Words,
): Phrase[] {
  const needs = (name: SettingName, first: SettingName, second?: SettingName) => {
    if (!values[name] || (values[first] && (!second || values[second]))) return undefined
    const names = { setting: called(name), first: called(first) }
    return second
      ? phrase('{setting} needs {first} and {second}', { ...names, second: called(second) })
      : phrase('{setting} needs {first}', names)
  }
  const needsAddress = (name: SettingName) =>
    values[name] &&
    !siteUrl &&
    phrase('{setting} needs the site’s address, from DOMAIN or SITE_URL', { setting: called(name) })
  const issuer = URL.parse(values.oidc_issuer ?? '')
  const isSecure = issuer?.protocol === 'https:' || isLoopbackName(issuer?.hostname ?? '')
  return [
    needs('smtp_host', 'mail_from'),
    needsAddress('smtp_host'),
    needs('oidc_issuer', 'oidc_client_id'),
    needsAddress('oidc_issuer'),
    values.oidc_issuer &&
      !isSecure &&
      phrase('{setting} must be an https URL, unless it is on this machine', {
        setting: called('oidc_issuer'),
      }),
    !values.password_login &&
      !values.oidc_issuer &&
      phrase('{setting} must stay on without {other}, or nobody could log in', {
        setting: called('password_login'),
        other: called('oidc_issuer'),
      }),
    needs('backup_s3_url', 'backup_s3_key_id', 'backup_s3_secret'),
  ].filter((problem): problem is Phrase => !!problem)
}
