import { Type } from 'typebox'
import { listProfiles } from '../../../db/queries/profiles.js'
import { PageQuery } from '../../../model/common.js'
import { Profile } from '../../../model/users.js'
import { page } from '../../../plugins/http/paging.js'
import type { Routes } from '../../../plugins/http/routing.js'

const routes: Routes = async (app) => {
  app.get(
    '/mutes',
    {
      config: { access: 'member', workload: 'database' },
      schema: {
        summary: 'The members one has muted',
        querystring: PageQuery,
        response: { 200: Type.Array(Profile) },
      },
    },
    ({ db, member }, reply) =>
      page(reply, 'desc', (range) => listProfiles(db, member.id, range, 'muted', member.id)),
  )
}

export default routes
