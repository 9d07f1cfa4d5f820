import type { Routes } from '../../../../plugins/http/routing/index.js'
import { WAY_IN } from '../../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  app.get(
    '/health',
    { config: { ...WAY_IN, workload: 'light' }, schema: { hide: true } },
    async () => 'OK',
  )
}

export default routes
