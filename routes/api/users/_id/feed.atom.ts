import { Type } from 'typebox'
import { listChirpsBy } from '../../../../db/queries/chirp-lists.js'
import { findShownAccount } from '../../../../db/queries/users.js'
import { atomFeed } from '../../../../model/atom.js'
import { IdParams, toRange } from '../../../../model/common.js'
import { withEtag } from '../../../../plugins/http/etags.js'
import { badRequest, found } from '../../../../plugins/http/http-error.js'
import type { Routes } from '../../../../plugins/http/routing.js'

const ATOM = 'application/atom+xml'

const routes: Routes = async (app) => {
  const { apiUrl, siteUrl, corsOrigins } = app.config
  // A proxy may have changed the Host. A site that needs CORS is at another origin than its API.
  const ownOrigin = apiUrl ?? (siteUrl && !corsOrigins.includes(siteUrl) ? siteUrl : undefined)

  app.get(
    '/feed.atom',
    {
      config: { access: 'anyone', workload: 'database' },
      schema: {
        summary: 'A member’s newest chirps, as an Atom feed',
        params: IdParams,
        response: {
          200: { description: 'The feed', content: { [ATOM]: { schema: Type.String() } } },
        },
      },
      onSend: withEtag,
    },
    async ({ db, params, protocol, host }, reply) => {
      const author = found('User', await findShownAccount(db, params.id))
      const api = ownOrigin ?? URL.parse(`${protocol}://${host}`)?.origin
      if (!api) throw badRequest('The Host header is not a host name')
      const chirps = await listChirpsBy(db, 0, toRange({}, 'desc'), author.id)
      const feed = atomFeed(author, chirps, { api, site: siteUrl ?? api }, app.site.settings.name)
      return reply.type(`${ATOM}; charset=utf-8`).send(feed)
    },
  )
}

export default routes
