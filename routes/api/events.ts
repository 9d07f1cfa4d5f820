import { Type } from 'typebox'
import { listOccasions } from '../../db/queries/chirps/occasions.js'
import { Chirps } from '../../model/chirps.js'
import { DEFAULT_PAGE_SIZE, pageFields } from '../../model/common.js'
import { linkToNext } from '../../plugins/http/replies/paging.js'
import { operation } from '../../plugins/operations/operation.js'

export const UpcomingQuery = Type.Object({
  limit: pageFields.limit,
  after: Type.Optional(
    Type.String({
      pattern: '^\\d{1,11}-\\d{1,15}$',
      description: 'From the link to the next page',
    }),
  ),
})

export const upcoming = operation({
  method: 'GET',
  summary: 'List the chirps whose events are not yet over, soonest first',
  access: 'anyone',
  query: UpcomingQuery,
  reply: Chirps,
  async run({ db, viewer }, { limit = DEFAULT_PAGE_SIZE, after }) {
    const [afterTime, afterId] = after?.split('-').map(Number) ?? []
    const chirps = await listOccasions(db, viewer, { limit: limit + 1, afterTime, afterId })
    const last = chirps.splice(limit).length > 0 ? chirps.at(-1) : undefined
    const next_after = last?.event && `${Date.parse(last.event.starts_at) / 1000}-${last.id}`
    return Object.assign(chirps, { next_after })
  },
  respond(reply, chirps) {
    if (chirps.next_after) linkToNext(reply, { after: chirps.next_after })
    return chirps
  },
})
