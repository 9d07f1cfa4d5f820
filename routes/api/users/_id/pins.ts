import { findShownAccount } from '../../../../db/queries/accounts/users.js'
import { listPins } from '../../../../db/queries/chirps/reading.js'
import { Chirps } from '../../../../model/chirps.js'
import { IdParams, toRange } from '../../../../model/common.js'
import { found } from '../../../../plugins/http/errors/http-error.js'
import { withEtag } from '../../../../plugins/http/replies/etags.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/pins', {
    config: { access: 'anyone', workload: 'database' },
    schema: {
      summary: 'The chirps that a member has pinned',
      params: IdParams,
      response: { 200: Chirps },
    },
    onSend: withEtag,
    handler: async ({ db, viewer, params }) => {
      found('User', await findShownAccount(db, viewer, params.id))
      return listPins(db, viewer, toRange({}, 'desc'), { authorId: params.id })
    },
  })
}) satisfies Routes
