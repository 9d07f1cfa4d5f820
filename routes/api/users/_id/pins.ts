import { listPins } from '../../../../db/queries/chirps/reading.js'
import { findShownAccount } from '../../../../db/queries/accounts/users.js'
import { Chirps } from '../../../../model/chirps.js'
import { IdParams, toRange } from '../../../../model/common.js'
import { withEtag } from '../../../../plugins/http/replies/etags.js'
import { found } from '../../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

const routes: Routes = async (app) => {
  app.get(
    '/pins',
    {
      config: { access: 'anyone', workload: 'database' },
      schema: {
        summary: 'The chirps that a member has pinned',
        params: IdParams,
        response: { 200: Chirps },
      },
      onSend: withEtag,
    },
    async ({ db, viewer, params }) => {
      found('User', await findShownAccount(db, viewer, params.id))
      return listPins(db, viewer, toRange({}, 'desc'), { authorId: params.id })
    },
  )
}

export default routes
