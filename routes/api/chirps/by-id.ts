import { Type } from 'typebox'
import { listChirpsAmong } from '../../../db/queries/chirps/reading.js'
import { Chirps } from '../../../model/chirps.js'
import { toRange } from '../../../model/common.js'
import { withEtag } from '../../../plugins/http/replies/etags.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

const Wanted = Type.Object({
  ids: Type.String({
    pattern: '^\\d{1,15}(,\\d{1,15}){0,99}$',
    description: 'up to 100 ids, with commas between',
  }),
})

export default (async (app) => {
  app.get('/by-id', {
    config: { access: 'anyone', workload: 'database' },
    schema: {
      summary: 'Several chirps at once, less any that are gone or muted',
      querystring: Wanted,
      response: { 200: Chirps },
    },
    onSend: withEtag,
    handler: ({ db, viewer, query }) => {
      const ids = [...new Set(query.ids.split(',').map(Number))]
      return listChirpsAmong(db, viewer, toRange({}, 'asc'), { ids })
    },
  })
}) satisfies Routes
