import { Type } from 'typebox'
import { ENTRY, toEntry } from '../../db/queries/chirps/entries.js'
import { stampTimeline, stampTimelineWithReposts } from '../../db/queries/chirps/timeline.js'
import { TimelineEntry, TimelineQuery } from '../../model/chirps.js'
import { asJson } from '../../plugins/http/chirps/entry-cache.js'
import { withEtag } from '../../plugins/http/replies/etags.js'
import { page } from '../../plugins/http/replies/paging.js'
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
    handler: async ({ db, viewer, query }, reply) => {
      const stamp = query.reposts ? stampTimelineWithReposts : stampTimeline
      const stamps = await page(reply, 'desc', (range) => stamp(db, viewer, range))
      const find = (ids: number[]) => ENTRY.find(db, viewer, ids)
      return asJson<TimelineEntry[]>(
        reply,
        await app.entries.byEntry(stamps, { find, show: toEntry }),
      )
    },
  })
}) satisfies Routes
