import { IdParams, NoContent } from '../../../../model/common.js'
import { dropCard } from '../../../../plugins/features/chirps/marks.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.delete('/card', {
    config: { access: 'member', workload: 'database' },
    schema: {
      summary: 'Remove what one’s chirp shows of its link',
      params: IdParams,
      response: { 204: NoContent },
    },
    handler: (request) => dropCard(request, request.params.id),
  })
}) satisfies Routes
