import { Type } from 'typebox'
import { findShownAccount } from '../../../../../db/queries/accounts/users.js'
import { listPins } from '../../../../../db/queries/chirps/reading.js'
import { listEntryIdsBy } from '../../../../../db/queries/chirps/statuses.js'
import { IdParams, type Range } from '../../../../../model/common.js'
import { found } from '../../../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { Statuses } from '../../../../../plugins/mastodon/entities.js'
import { page, PageQuery } from '../../../../../plugins/mastodon/paging.js'
import { cannot, forAnyone, Switch } from '../../../../../plugins/mastodon/routes.js'
import { showStatuses } from '../../../../../plugins/mastodon/statuses.js'

const Query = Type.Object({
  ...PageQuery.properties,
  pinned: Switch,
  only_media: Switch,
  exclude_replies: Switch,
  exclude_reblogs: Switch,
  tagged: Type.Optional(Type.String({ description: 'Refused' })),
})

export default (async (app) => {
  app.get('/statuses', {
    config: forAnyone('read:statuses', 'GET /api/chirps'),
    schema: {
      summary: 'An account’s statuses and boosts',
      params: IdParams,
      querystring: Query,
      response: { 200: Statuses },
    },
    handler: async (request, reply) => {
      const {
        db,
        viewer,
        params: { id },
        query,
      } = request
      found('Account', await findShownAccount(db, viewer, id))
      if (query.tagged) throw cannot('This site has no featured tags')
      const filter = {
        withReplies: !query.exclude_replies,
        withReposts: !query.exclude_reblogs,
        onlyPictures: !!query.only_media,
      }
      const load = (range: Range) =>
        query.pinned
          ? listPins(db, viewer, range, { authorId: id })
          : listEntryIdsBy(db, viewer, range, id, filter)
      return showStatuses(request, await page(reply, 20, load))
    },
  })
}) satisfies Routes
