import { Type } from 'typebox'
import { findEntries } from '../../db/queries/entries.js'
import { stampTimeline } from '../../db/queries/timeline.js'
import { TimelineEntry, TimelineQuery } from '../../model/chirps.js'
import { asJson } from '../../plugins/http/entry-cache.js'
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
    async ({ db, member, query }, reply) => {
      const stamps = await page(reply, 'desc', (range) =>
        stampTimeline(db, member.id, range, query.reposts),
      )
      return asJson<TimelineEntry[]>(
        reply,
        await app.entries.byEntry(stamps, (ids) => findEntries(db, member.id, ids)),
      )
    },
  )
}

export default routes
