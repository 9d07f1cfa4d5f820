import { NoContent } from '../../model/common.js'
import { NewReport } from '../../model/moderation.js'
import { report } from '../../plugins/features/moderation/moderation.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/reports', {
    config: { access: 'member', workload: 'database' },
    schema: {
      summary: 'Report a chirp, an image or a member to the moderators',
      body: NewReport,
      response: { 204: NoContent },
    },
    handler: (request) => report(request, request.body),
  })
}) satisfies Routes
