import { findStatuses, stampStatuses } from '../../../../db/queries/chirps/statuses.js'
import { asJson } from '../../../../plugins/http/chirps/entry-cache.js'
import { Statuses, type Status } from '../../../../plugins/mastodon/entities.js'
import { toStatus } from '../../../../plugins/mastodon/statuses.js'
import { httpOperation } from '../../../../plugins/operations/operation.js'
import { timeline } from '../../timeline.js'
import { page, PageQuery } from '../_paging.js'

export const homeStatuses = httpOperation({
  method: 'GET',
  summary: 'One’s timeline with boosts, or everyone’s statuses if the site has chosen so',
  access: 'member',
  grant: 'read:statuses',
  sharesLimitsWith: timeline,
  query: PageQuery,
  reply: Statuses,
  async serve({ db, viewer, origins, server }, reply) {
    const stamps = await page(reply, 20, (range) =>
      stampStatuses(db, viewer, range, { from: server.site.settings.home }),
    )
    const json = await server.entries.byEntry(stamps, {
      find: (ids) => findStatuses(db, viewer, ids),
      show: (row) => toStatus(row, origins),
      key: `${origins.api} ${origins.wording().language} `,
    })
    return asJson<Status[]>(reply, json)
  },
})
