import { originsOf } from '../../../../plugins/http/requests/origins.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { Document } from '../../../../plugins/mastodon/entities.js'
import { toHtml } from '../../../../model/html.js'
import { WAY_IN } from '../../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/extended_description', {
    config: WAY_IN,
    schema: {
      summary: 'This site’s description, as HTML',
      response: { 200: Document('Mastodon’s ExtendedDescription') },
    },
    handler: async (request) => ({
      updated_at: null,
      content: toHtml(app.site.settings.description, originsOf(request).site),
    }),
  })
}) satisfies Routes
