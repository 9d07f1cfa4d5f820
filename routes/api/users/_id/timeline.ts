import { Type } from 'typebox'
import { ENTRY, toEntry } from '../../../../db/queries/chirps/entries.js'
import { listEntryIdsBy } from '../../../../db/queries/chirps/statuses.js'
import { TimelineEntry } from '../../../../model/chirps.js'
import { IdParams, PageQuery } from '../../../../model/common.js'
import { page } from '../../../../plugins/http/replies/paging.js'
import { httpOperation } from '../../../../plugins/operations/operation.js'
import { requireShownAccount } from '../../_finding.js'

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
    await requireShownAccount(db, viewer, params.id)
    const entries = await page(reply, 'desc', (range) =>
      listEntryIdsBy(db, viewer, range, params.id, ALL),
    )
    const ids = entries.map(({ id }) => id)
    return (await ENTRY.find(db, viewer, ids)).map(toEntry)
  },
})
