import { removeChirp } from '../../../db/queries/chirps.js'
import { IdParams, NoContent } from '../../../model/common.js'
import { found } from '../../../plugins/http/http-error.js'
import type { Routes } from '../../../plugins/http/routing.js'

const routes: Routes = async (app) => {
  app.delete(
    '/chirps/:id',
    {
      config: { access: 'operator', workload: 'database' },
      schema: { summary: 'Remove anyone’s chirp', params: IdParams, response: { 204: NoContent } },
    },
    async ({ db, params }, reply) => {
      found('Chirp', (await removeChirp(db, params.id)) === 'removed')
      return reply.code(204).send(null)
    },
  )
}

export default routes
