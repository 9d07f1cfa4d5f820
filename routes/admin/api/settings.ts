import { countUnlinked } from '../../../db/queries/accounts/identities.js'
import { SettingChanges, Settings } from '../../../model/settings.js'
import { isSecret, SETTING_NAMES } from '../../../model/site-settings.js'
import type { Context } from '../../../plugins/operations/context.js'
import { operation } from '../../../plugins/operations/operation.js'
import { changeSettings, hasSignOnWorked } from '../../../plugins/site/settings.js'
import { logged } from './_log.js'

async function showSettings({ db, server: { config, site, mail } }: Context): Promise<Settings> {
  const { settings } = site
  const values = SETTING_NAMES.filter((name) => !isSecret(name)).map((name) => {
    const value = settings[name] ?? ''
    return [name, Array.isArray(value) ? value.join(', ') : value] as const
  })
  return {
    values: Object.fromEntries(values),
    secrets: SETTING_NAMES.filter((name) => isSecret(name) && settings[name]),
    fixed: SETTING_NAMES.filter((name) => name in config.fixed),
    logo_url: settings.logo_url,
    mail: mail.isOn,
    rate_limits: config.limits,
    copy_of: settings.copy_of,
    sso_redirect_url: config.siteUrl ? site.link('/app/sso') : null,
    sso_has_worked: await hasSignOnWorked(db, settings),
    sso_unlinked: settings.oidc_issuer ? await countUnlinked(db, settings.oidc_issuer) : undefined,
  }
}

export const getSettings = operation({
  method: 'GET',
  summary: 'The site’s settings',
  access: 'operator',
  reply: Settings,
  run: showSettings,
})

export const putSettings = operation({
  method: 'PUT',
  summary: 'Change any of them',
  access: 'operator',
  // Its answer can be read only once the change has committed.
  isIdempotent: true,
  body: SettingChanges,
  reply: Settings,
  async run(context, changes) {
    await logged(context, async (tx, log) =>
      (await changeSettings(tx, context.server, changes)).forEach(log),
    )
    return showSettings(context)
  },
})
