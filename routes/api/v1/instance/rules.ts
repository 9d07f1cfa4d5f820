import type { Routes } from '../../../../plugins/http/routing/index.js'
import { Rules } from '../../../../plugins/mastodon/entities.js'
import { rulesFor } from '../../../../plugins/mastodon/instance.js'
import { WAY_IN } from '../../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/rules', {
    config: WAY_IN,
    schema: { summary: 'This site’s rules, one for each line', response: { 200: Rules } },
    handler: async (request) => rulesFor(request),
  })
}) satisfies Routes
