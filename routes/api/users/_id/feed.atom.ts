import { Type } from 'typebox'
import { findShownAccount } from '../../../../db/queries/accounts/users.js'
import { listChirpsBy } from '../../../../db/queries/chirps/reading.js'
import { atomFeed } from '../../../../model/atom.js'
import { IdParams, toRange } from '../../../../model/common.js'
import { STRANGER } from '../../../../model/viewer.js'
import { found } from '../../../../plugins/http/errors/http-error.js'
import { withEtag } from '../../../../plugins/http/replies/etags.js'
import { originsOf } from '../../../../plugins/http/requests/origins.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

const ATOM = 'application/atom+xml'

export default (async (app) => {
  app.get('/feed.atom', {
    config: { access: 'anyone', workload: 'database' },
    schema: {
      summary: 'A member’s newest chirps, as an Atom feed',
      params: IdParams,
      response: {
        200: { description: 'The feed', content: { [ATOM]: { schema: Type.String() } } },
      },
    },
    onSend: withEtag,
    handler: async ({ db, params }, reply) => {
      const author = found('User', await findShownAccount(db, STRANGER, params.id))
      const chirps = await listChirpsBy(db, STRANGER, toRange({}, 'desc'), author.id)
      const feed = atomFeed(author, chirps, originsOf(reply.request), app.site.settings.name)
      return reply.type(`${ATOM}; charset=utf-8`).send(feed)
    },
  })
}) satisfies Routes
