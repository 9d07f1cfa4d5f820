import type { Routes } from '../../../../plugins/http/routing/index.js'
import { WAY_IN } from '../../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/health', {
    config: { ...WAY_IN, workload: 'light' },
    schema: { hide: true },
    handler: async () => 'OK',
  })
}) satisfies Routes
