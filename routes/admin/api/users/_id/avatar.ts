import { removeAvatar } from '../../../../../db/queries/media.js'
import { IdParams, NoContent } from '../../../../../model/common.js'
import { found } from '../../../../../plugins/http/http-error.js'
import type { Routes } from '../../../../../plugins/http/routing.js'

const routes: Routes = async (app) => {
  app.delete(
    '/avatar',
    {
      config: { access: 'operator', workload: 'database' },
      schema: {
        summary: 'Remove a member’s avatar',
        params: IdParams,
        response: { 204: NoContent },
      },
    },
    async ({ db, params }, reply) => {
      found('User', await db.transaction((tx) => removeAvatar(tx, params.id)))
      return reply.code(204).send(null)
    },
  )
}

export default routes
