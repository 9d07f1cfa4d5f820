import { IdParams, NoContent } from '../../../model/common.js'
import { removeFromGallery } from '../../../plugins/features/gallery.js'
import type { Routes } from '../../../plugins/http/routing.js'

const routes: Routes = async (app) => {
  // Beside DELETE /api/images/:id, because a browser sends the operator's password only under /admin.
  app.delete(
    '/images/:id',
    {
      config: { access: 'operator', workload: 'database' },
      schema: { summary: 'Remove anyone’s image', params: IdParams, response: { 204: NoContent } },
    },
    async ({ db, params }, reply) => {
      await removeFromGallery(db, params.id)
      return reply.code(204).send(null)
    },
  )
}

export default routes
