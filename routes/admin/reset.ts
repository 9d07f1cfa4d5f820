import { Type } from 'typebox'
import { eraseCommunity } from '../../db/queries/site/housekeeping.js'
import { forbidden } from '../../plugins/http/errors/http-error.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  const { debug } = app.config

  app.post('/reset', {
    // Outside --debug there is nothing here to guard, and everyone gets the same refusal.
    config: { access: debug ? 'operator' : 'anyone', workload: 'light' },
    schema: {
      summary: 'With --debug, empty the database and restart ids at 1',
      response: { 200: Type.Object({ visits: Type.Integer() }) },
    },
    handler: async ({ db }) => {
      if (!debug) throw forbidden('Reset is only allowed with --debug')
      await eraseCommunity(db)
      app.stream.close()
      await Promise.all([
        app.database.changes.deliver('account'),
        app.database.changes.deliver('files'),
        app.visits.reset(),
        app.limits.reset(),
      ])
      return { visits: 0 }
    },
  })
}) satisfies Routes
