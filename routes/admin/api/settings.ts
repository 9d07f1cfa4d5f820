import { SettingChanges, Settings } from '../../../model/settings.js'
import { changeSettings, showSettings } from '../../../plugins/features/site/settings.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

const config = { access: 'operator', workload: 'database' } as const

export default (async (app) => {
  app.get('/settings', {
    config,
    schema: {
      summary: 'The settings for mail, sign-on, passwords, censored words and backups',
      response: { 200: Settings },
    },
    handler: ({ db }) => showSettings(db, app.config),
  })

  app.put('/settings', {
    config,
    schema: { summary: 'Change any of them', body: SettingChanges, response: { 200: Settings } },
    handler: async (request) => {
      await changeSettings(request, app.config, request.body)
      return showSettings(request.db, app.config)
    },
  })
}) satisfies Routes
