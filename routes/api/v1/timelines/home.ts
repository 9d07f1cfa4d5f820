import { stampStatuses } from '../../../../db/queries/chirps/statuses.js'
import { asJson } from '../../../../plugins/http/chirps/entry-cache.js'
import { Statuses, type Status } from '../../../../plugins/mastodon/entities.js'
import { jsonOf } from '../../../../plugins/mastodon/statuses.js'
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
  async serve(request, reply) {
    const { db, viewer, server } = request
    const stamps = await page(reply, 20, (range) =>
      stampStatuses(db, viewer, range, { from: server.site.settings.home }),
    )
    return asJson<Status[]>(reply, await jsonOf(request, stamps))
  },
})
