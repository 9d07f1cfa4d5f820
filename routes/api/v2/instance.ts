import type { Routes } from '../../../plugins/http/routing/index.js'
import { Document } from '../../../plugins/mastodon/entities.js'
import { instanceV2 } from '../../../plugins/mastodon/instance.js'
import { WAY_IN } from '../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/instance', {
    config: WAY_IN,
    schema: {
      summary: 'This site, and its limits',
      response: { 200: Document('Mastodon’s Instance') },
    },
    handler: instanceV2,
  })
}) satisfies Routes
