import { findStatuses } from '../../../../db/queries/chirps/statuses.js'
import { stampTimeline } from '../../../../db/queries/chirps/timeline.js'
import { asJson } from '../../../../plugins/http/chirps/entry-cache.js'
import { originsOf } from '../../../../plugins/http/requests/origins.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { Statuses, type Status } from '../../../../plugins/mastodon/entities.js'
import { page, PageQuery } from '../../../../plugins/mastodon/paging.js'
import { forMember } from '../../../../plugins/mastodon/routes.js'
import { toStatus } from '../../../../plugins/mastodon/statuses.js'

const routes: Routes = async (app) => {
  app.get(
    '/home',
    {
      config: forMember('read:statuses', 'GET /api/timeline'),
      schema: {
        summary: 'One’s timeline, with boosts',
        querystring: PageQuery,
        response: { 200: Statuses },
      },
    },
    async (request, reply) => {
      const { db, viewerId } = request
      const origins = originsOf(request)
      const render = async (ids: number[]) =>
        (await findStatuses(db, viewerId, ids)).map((row) => ({
          id: row.entry_id,
          stamp: row.stamp,
          entry: toStatus(row, viewerId, origins),
        }))
      const stamps = await page(reply, 20, (range) => stampTimeline(db, viewerId, range, true))
      return asJson<Status[]>(reply, await app.entries.byEntry(stamps, render, `${origins.api} `))
    },
  )
}

export default routes
