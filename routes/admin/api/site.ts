import { SiteChanges, SiteSettings } from '../../../model/site.js'
import { logged } from '../../../plugins/features/moderation/log.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/site', {
    config: { access: 'operator', workload: 'light' },
    schema: { summary: 'The site’s own settings', response: { 200: SiteSettings } },
    handler: async () => app.site.settings,
  })

  app.put('/site', {
    config: { access: 'operator', workload: 'database' },
    schema: { summary: 'Change any of them', body: SiteChanges, response: { 200: SiteSettings } },
    handler: async (request) => {
      await logged(request, async (tx, log) =>
        (await app.site.update(tx, request.body)).forEach(log),
      )
      return app.site.settings
    },
  })
}) satisfies Routes
