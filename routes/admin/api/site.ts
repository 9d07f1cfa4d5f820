import { SiteChanges, SiteSettings } from '../../../model/site.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

const routes: Routes = async (app) => {
  app.get(
    '/site',
    {
      config: { access: 'operator', workload: 'light' },
      schema: { summary: 'The site’s own settings', response: { 200: SiteSettings } },
    },
    async () => app.site.settings,
  )

  app.put(
    '/site',
    {
      config: { access: 'operator', workload: 'database' },
      schema: { summary: 'Change any of them', body: SiteChanges, response: { 200: SiteSettings } },
    },
    ({ db, body }) => app.site.update(db, body),
  )
}

export default routes
