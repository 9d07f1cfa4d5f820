import { measureMedia } from '../../../db/queries/media.js'
import { Storage } from '../../../model/media.js'
import type { Routes } from '../../../plugins/http/routing.js'

const routes: Routes = async (app) => {
  app.get(
    '/storage',
    {
      config: { access: 'operator', workload: 'database' },
      schema: { summary: 'The space that pictures take', response: { 200: Storage } },
    },
    async ({ db }) => ({ ...(await measureMedia(db)), quota_bytes: app.pictures.siteQuotaBytes }),
  )
}

export default routes
