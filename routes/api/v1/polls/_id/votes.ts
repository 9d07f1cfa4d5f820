import { IdParams } from '../../../../../model/common.js'
import { Vote } from '../../../../../model/polls.js'
import { vote } from '../../../../../plugins/features/chirps/polls.js'
import { found } from '../../../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { Poll } from '../../../../../plugins/mastodon/entities.js'
import { forMember } from '../../../../../plugins/mastodon/routes.js'
import { toPoll } from '../../../../../plugins/mastodon/statuses.js'

export default (async (app) => {
  app.post('/votes', {
    config: forMember('write:statuses'),
    schema: {
      summary: 'Vote, or change one’s vote',
      params: IdParams,
      body: Vote,
      response: { 200: Poll },
    },
    handler: async (request) =>
      found(
        'Poll',
        toPoll(await vote(request, request.params.id, request.body.choices), true) ?? undefined,
      ),
  })
}) satisfies Routes
