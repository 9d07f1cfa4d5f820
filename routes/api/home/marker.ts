import { findMarker, setMarker } from '../../../db/queries/accounts/markers.js'
import { countNewAtHome } from '../../../db/queries/chirps/timeline.js'
import { HomeMarker, ReadingPlace } from '../../../model/chirps.js'
import { NoContent } from '../../../model/common.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  const config = { access: 'member', workload: 'database' } as const

  app.get('/marker', {
    config,
    schema: {
      summary: 'Where one left off on Home, and how much is new',
      response: { 200: HomeMarker },
    },
    handler: async ({ db, member, viewer }) => {
      const id = (await findMarker(db, member.id))?.last_read_id
      if (id === undefined) return { last_read_id: null, unread: 0 }
      return {
        last_read_id: id,
        unread: await countNewAtHome(db, viewer, app.site.settings.home, id),
      }
    },
  })

  app.put('/marker', {
    config,
    schema: {
      summary: 'Move that place on. It never moves back',
      body: ReadingPlace,
      response: { 204: NoContent },
    },
    handler: ({ db, member, body }) =>
      setMarker(db, member.id, body.last_read_id, { onlyOnward: true }),
  })
}) satisfies Routes
