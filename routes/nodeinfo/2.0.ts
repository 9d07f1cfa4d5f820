import type { Routes } from '../../plugins/http/routing/index.js'
import { Document } from '../../plugins/mastodon/entities.js'
import { nodeInfo } from '../../plugins/mastodon/instance.js'
import { WAY_IN } from '../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/2.0', {
    config: { ...WAY_IN, sameAs: 'GET /api/site' },
    schema: { summary: 'Which software this is', response: { 200: Document('NodeInfo 2.0') } },
    handler: nodeInfo,
  })
}) satisfies Routes
