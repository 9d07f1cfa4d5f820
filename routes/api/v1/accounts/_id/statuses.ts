import { Type } from 'typebox'
import { findShownAccount } from '../../../../../db/queries/accounts/users.js'
import { listPins } from '../../../../../db/queries/chirps/reading.js'
import { listEntryIdsBy } from '../../../../../db/queries/chirps/statuses.js'
import { IdParams } from '../../../../../model/common.js'
import { found } from '../../../../../plugins/http/errors/http-error.js'
import { cannot, Switch } from '../../../../../plugins/mastodon/parameters.js'
import { allChirps } from '../../../chirps.js'
import { statusList } from '../../_declaring.js'
import { PageQuery } from '../../_paging.js'

export const accountStatuses = statusList({
  summary: 'An account’s statuses and boosts',
  access: 'anyone',
  grant: 'read:statuses',
  sharesLimitsWith: allChirps,
  params: IdParams,
  query: Type.Object({
    ...PageQuery.properties,
    pinned: Switch,
    only_media: Switch,
    exclude_replies: Switch,
    exclude_reblogs: Switch,
    tagged: Type.Optional(Type.String({ description: 'Refused' })),
  }),
  async run({ db, viewer }, { id, range, ...query }) {
    found('Account not found', await findShownAccount(db, viewer, id))
    if (query.tagged) throw cannot('This site has no featured tags')
    if (query.pinned) return listPins(db, viewer, range, { authorId: id })
    return listEntryIdsBy(db, viewer, range, id, {
      withReplies: !query.exclude_replies,
      withReposts: !query.exclude_reblogs,
      onlyPictures: !!query.only_media,
    })
  },
})
