import { Type } from 'typebox'
import { findShownAccount } from '../../../../db/queries/accounts/users.js'
import { ENTRY, toEntry } from '../../../../db/queries/chirps/entries.js'
import { listEntryIdsBy } from '../../../../db/queries/chirps/statuses.js'
import { TimelineEntry } from '../../../../model/chirps.js'
import { IdParams, PageQuery } from '../../../../model/common.js'
import { found } from '../../../../plugins/http/errors/http-error.js'
import { page } from '../../../../plugins/http/replies/paging.js'
import { httpOperation } from '../../../../plugins/operations/operation.js'

const ALL = { withReplies: true, withReposts: true, onlyPictures: false }

export const profileTimeline = httpOperation({
  method: 'GET',
  summary: 'A member’s chirps and reposts',
  access: 'anyone',
  params: IdParams,
  query: PageQuery,
  reply: Type.Array(TimelineEntry),
  etag: true,
  isRemembered: true,
  async serve({ db, viewer, params }, reply) {
    found('User not found', await findShownAccount(db, viewer, params.id))
    const entries = await page(reply, 'desc', (range) =>
      listEntryIdsBy(db, viewer, range, params.id, ALL),
    )
    const ids = entries.map(({ id }) => id)
    return (await ENTRY.find(db, viewer, ids)).map(toEntry)
  },
})
