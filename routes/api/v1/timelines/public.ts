import { Type } from 'typebox'
import { listChirps } from '../../../../db/queries/chirps/reading.js'
import { listPicturedIds } from '../../../../db/queries/chirps/statuses.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { Statuses } from '../../../../plugins/mastodon/entities.js'
import { page, PageQuery } from '../../../../plugins/mastodon/paging.js'
import { forAnyone, Switch } from '../../../../plugins/mastodon/routes.js'
import { showStatuses } from '../../../../plugins/mastodon/statuses.js'

export default (async (app) => {
  app.get('/public', {
    config: forAnyone('read:statuses', 'GET /api/chirps'),
    schema: {
      summary: 'Everyone’s statuses',
      querystring: Type.Object({ ...PageQuery.properties, remote: Switch, only_media: Switch }),
      response: { 200: Statuses },
    },
    handler: async (request, reply) => {
      const { db, viewer, query } = request
      if (query.remote) return []
      const list = query.only_media ? listPicturedIds : listChirps
      return showStatuses(
        request,
        await page(reply, 20, (range): Promise<{ id: number }[]> => list(db, viewer, range)),
      )
    },
  })
}) satisfies Routes
