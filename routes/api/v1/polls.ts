import { IdParams } from '../../../model/common.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { Poll } from '../../../plugins/mastodon/entities.js'
import { forAnyone } from '../../../plugins/mastodon/routes.js'
import { showStatus } from '../../../plugins/mastodon/statuses.js'

export default (async (app) => {
  app.get('/polls/:id', {
    config: forAnyone('read:statuses', 'GET /api/chirps/:id'),
    schema: {
      summary: 'A poll, whose id is its status’s',
      params: IdParams,
      response: { 200: Poll },
    },
    handler: async (request) =>
      found('Poll', (await showStatus(request, request.params.id)).poll ?? undefined),
  })
}) satisfies Routes
