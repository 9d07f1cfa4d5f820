import { Type } from 'typebox'
import { stampTimeline, stampTimelineWithReposts } from '../../db/queries/chirps/timeline.js'
import { TimelineEntry, TimelineQuery } from '../../model/chirps.js'
import { sendEntries } from '../../plugins/http/chirps/entry-cache.js'
import { withEtag } from '../../plugins/http/replies/etags.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/timeline', {
    config: { access: 'member', workload: 'database' },
    schema: {
      summary: 'One’s own chirps and those of the members one follows',
      querystring: TimelineQuery,
      response: { 200: Type.Array(TimelineEntry) },
    },
    onSend: withEtag,
    handler: ({ query }, reply) =>
      sendEntries(reply, query.reposts ? stampTimelineWithReposts : stampTimeline),
  })
}) satisfies Routes
