import { Type } from 'typebox'
import { findEntries } from '../../db/queries/chirps/entries.js'
import { stampTimeline } from '../../db/queries/chirps/timeline.js'
import { TimelineEntry, TimelineQuery } from '../../model/chirps.js'
import { asJson } from '../../plugins/http/chirps/entry-cache.js'
import { withEtag } from '../../plugins/http/replies/etags.js'
import { page } from '../../plugins/http/replies/paging.js'
import type { Routes } from '../../plugins/http/routing/index.js'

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
