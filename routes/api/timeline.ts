import { listTimeline } from '../../db/queries/timeline.js'
import { Chirps } from '../../model/chirps.js'
import { PageQuery } from '../../model/common.js'
import { withEtag } from '../../plugins/http/etags.js'
import { page } from '../../plugins/http/paging.js'
import type { Routes } from '../../plugins/http/routing.js'

const routes: Routes = async (app) => {
  app.get(
    '/timeline',
    {
      config: { access: 'member', workload: 'database' },
      schema: {
        summary: 'One’s own chirps and those of the members one follows',
        querystring: PageQuery,
        response: { 200: Chirps },
      },
      onSend: withEtag,
    },
    ({ db, member }, reply) => page(reply, 'desc', (range) => listTimeline(db, member.id, range)),
  )
}

export default routes
