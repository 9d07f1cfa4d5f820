import { Type } from 'typebox'
import { findShownAccount } from '../../../../db/queries/accounts/users.js'
import { ENTRY, toEntry } from '../../../../db/queries/chirps/entries.js'
import { listEntryIdsBy } from '../../../../db/queries/chirps/statuses.js'
import { TimelineEntry } from '../../../../model/chirps.js'
import { IdParams, PageQuery } from '../../../../model/common.js'
import { found } from '../../../../plugins/http/errors/http-error.js'
import { withEtag } from '../../../../plugins/http/replies/etags.js'
import { page } from '../../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

const ALL = { withReplies: true, withReposts: true, onlyPictures: false }

export default (async (app) => {
  app.get('/timeline', {
    config: { access: 'anyone', workload: 'database' },
    schema: {
      summary: 'A member’s chirps and reposts',
      params: IdParams,
      querystring: PageQuery,
      response: { 200: Type.Array(TimelineEntry) },
    },
    onSend: withEtag,
    handler: async ({ db, viewer, params }, reply) => {
      found('User', await findShownAccount(db, viewer, params.id))
      const entries = await page(reply, 'desc', (range) =>
        listEntryIdsBy(db, viewer, range, params.id, ALL),
      )
      const ids = entries.map(({ id }) => id)
      return (await ENTRY.find(db, viewer, ids)).map(toEntry)
    },
  })
}) satisfies Routes
