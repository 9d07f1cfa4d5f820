import { Type } from 'typebox'
import { STAMP_HOME } from '../../db/queries/chirps/timeline.js'
import { TimelineEntry } from '../../model/chirps.js'
import { PageQuery } from '../../model/common.js'
import { sendEntries } from '../../plugins/http/chirps/entry-cache.js'
import { withEtag } from '../../plugins/http/replies/etags.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/home', {
    config: { access: 'member', workload: 'database', sameAs: 'GET /api/timeline' },
    schema: {
      summary:
        'One’s timeline with reposts, or everyone’s chirps if the site has chosen so; and one’s groups',
      querystring: PageQuery,
      response: { 200: Type.Array(TimelineEntry) },
    },
    onSend: withEtag,
    handler: (_, reply) => sendEntries(reply, STAMP_HOME[app.site.settings.home]),
  })
}) satisfies Routes
