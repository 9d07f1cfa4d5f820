import { Type } from 'typebox'
import { listTimeline, listTimelineWithReposts } from '../../db/queries/timeline.js'
import { TimelineEntry, TimelineQuery } from '../../model/chirps.js'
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
        querystring: TimelineQuery,
        response: { 200: Type.Array(TimelineEntry) },
      },
      onSend: withEtag,
    },
    ({ db, member, query }, reply) => {
      const list = query.reposts ? listTimelineWithReposts : listTimeline
      return page(reply, 'desc', (range) => list(db, member.id, range))
    },
  )
}

export default routes
