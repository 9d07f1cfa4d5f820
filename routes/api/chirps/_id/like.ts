import { setLike } from '../../../../db/likes.js'
import { IdParams, NoContent } from '../../../../model/common.js'
import { found } from '../../../../plugins/http-error.js'
import type { Routes } from '../../../../plugins/routing.js'

const routes: Routes = async (app) => {
  for (const [method, summary] of [
    ['put', 'Like a chirp'],
    ['delete', 'Take back a like'],
  ] as const) {
    app[method](
      '/like',
      {
        config: { access: 'member', workload: 'database' },
        schema: { summary, params: IdParams, response: { 204: NoContent } },
      },
      async ({ db, member, params }, reply) => {
        found('Chirp', await setLike(db, member.id, params.id, method === 'put'))
        return reply.code(204).send(null)
      },
    )
  }
}

export default routes
