import { originsOf } from '../../plugins/http/requests/origins.js'
import type { Routes } from '../../plugins/http/routing/index.js'
import { Document } from '../../plugins/mastodon/entities.js'
import { WAY_IN } from '../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/nodeinfo', {
    config: { ...WAY_IN, workload: 'light' },
    schema: { summary: 'Where the NodeInfo is', response: { 200: Document('Its links') } },
    handler: async (request) => ({
      links: [
        {
          rel: 'http://nodeinfo.diaspora.software/ns/schema/2.0',
          href: `${originsOf(request).api}/nodeinfo/2.0`,
        },
      ],
    }),
  })
}) satisfies Routes
