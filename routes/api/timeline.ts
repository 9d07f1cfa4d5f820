import { Type } from 'typebox'
import { stampTimeline } from '../../db/queries/timeline.js'
import { TimelineEntry, TimelineQuery } from '../../model/chirps.js'
import { cachedPage } from '../../plugins/http/entry-cache.js'
import { withEtag } from '../../plugins/http/etags.js'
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
    ({ db, member, query }, reply) =>
      cachedPage(reply, db, 'desc', (range) => stampTimeline(db, member.id, range, query.reposts)),
  )
}

export default routes
