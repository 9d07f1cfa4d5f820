import { Type } from 'typebox'
import { listVersions } from '../../../../../db/queries/chirps/editing.js'
import { IdParams } from '../../../../../model/common.js'
import { originsOf } from '../../../../../plugins/http/requests/origins.js'
import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { StatusEdit } from '../../../../../plugins/mastodon/entities.js'
import { forAnyone } from '../../../../../plugins/mastodon/routes.js'
import { contentOf, findStatus, toStatus } from '../../../../../plugins/mastodon/statuses.js'

export default (async (app) => {
  app.get('/history', {
    config: forAnyone('read:statuses', 'GET /api/chirps/:id/history'),
    schema: {
      summary: 'Each text that a status has had, with the pictures that it has now',
      params: IdParams,
      response: { 200: Type.Array(StatusEdit) },
    },
    handler: async (request) => {
      const origins = originsOf(request)
      const row = await findStatus(request, request.params.id)
      const status = toStatus(row, origins)
      const { account, media_attachments, emojis } = status.reblog ?? status
      return (await listVersions(request.db, request.viewer, row.id)).map(
        ({ body, warning, created_at }) => ({
          content: contentOf(row, body, origins),
          spoiler_text: warning ?? '',
          sensitive: !!warning,
          created_at,
          account,
          media_attachments,
          emojis,
        }),
      )
    },
  })
}) satisfies Routes
