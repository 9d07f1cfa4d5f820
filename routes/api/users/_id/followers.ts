import { Type } from 'typebox'
import { listProfiles } from '../../../../db/queries/profiles.js'
import { findAccount } from '../../../../db/queries/users.js'
import { IdParams, PageQuery } from '../../../../model/common.js'
import { Profile } from '../../../../model/users.js'
import { found } from '../../../../plugins/http/http-error.js'
import { page } from '../../../../plugins/http/paging.js'
import type { Routes } from '../../../../plugins/http/routing.js'

const routes: Routes = async (app) => {
  app.get(
    '/followers',
    {
      config: { access: 'anyone', workload: 'database' },
      schema: {
        summary: 'Who follows a member',
        params: IdParams,
        querystring: PageQuery,
        response: { 200: Type.Array(Profile) },
      },
    },
    async ({ db, viewerId, params }, reply) => {
      found('User', await findAccount(db, params.id))
      return page(reply, 'desc', (range) =>
        listProfiles(db, viewerId, range, 'followers', params.id),
      )
    },
  )
}

export default routes
