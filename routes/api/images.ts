import { IdParams, NoContent } from '../../model/common.js'
import { removeFromGallery } from '../../plugins/features/media/gallery.js'
import { removeContent } from '../../plugins/features/moderation/moderation.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.delete('/images/:id', {
    config: { access: 'member-or-operator', workload: 'database' },
    schema: { summary: 'Remove an image', params: IdParams, response: { 204: NoContent } },
    handler: async ({ db, viewer, params }) => {
      await (viewer.id
        ? removeFromGallery(db, params.id, viewer.id)
        : removeContent({ db, viewer, server: app }, 'image', params.id, {}))
    },
  })
}) satisfies Routes
