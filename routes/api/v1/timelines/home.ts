import { findStatuses, STAMP_STATUSES } from '../../../../db/queries/chirps/statuses.js'
import { asJson } from '../../../../plugins/http/chirps/entry-cache.js'
import { originsOf } from '../../../../plugins/http/requests/origins.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { Statuses, type Status } from '../../../../plugins/mastodon/entities.js'
import { page, PageQuery } from '../../../../plugins/mastodon/paging.js'
import { forMember } from '../../../../plugins/mastodon/routes.js'
import { toStatus } from '../../../../plugins/mastodon/statuses.js'

export default (async (app) => {
  app.get('/home', {
    config: forMember('read:statuses', 'GET /api/timeline'),
    schema: {
      summary: 'One’s timeline with boosts, or everyone’s statuses if the site has chosen so',
      querystring: PageQuery,
      response: { 200: Statuses },
    },
    handler: async (request, reply) => {
      const { db, viewer } = request
      const origins = originsOf(request)
      const stamps = await page(reply, 20, (range) =>
        STAMP_STATUSES[app.site.settings.home](db, viewer, range),
      )
      const json = await app.entries.byEntry(stamps, {
        find: (ids) => findStatuses(db, viewer, ids),
        show: (row) => toStatus(row, origins),
        key: `${origins.api} `,
      })
      return asJson<Status[]>(reply, json)
    },
  })
}) satisfies Routes
