import { SiteChanges, SiteSettings } from '../../../model/site.js'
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
    handler: ({ db, body }) => app.site.update(db, body),
  })
}) satisfies Routes
