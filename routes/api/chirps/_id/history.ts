import { Type } from 'typebox'
import { listVersions } from '../../../../db/queries/chirps/editing.js'
import { Version } from '../../../../model/chirps.js'
import { IdParams } from '../../../../model/common.js'
import { notFound } from '../../../../plugins/http/errors/http-error.js'
import { withEtag } from '../../../../plugins/http/replies/etags.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/history', {
    config: { access: 'anyone', workload: 'database' },
    schema: {
      summary: 'Each text that a chirp has had, oldest first',
      params: IdParams,
      response: { 200: Type.Array(Version) },
    },
    onSend: withEtag,
    handler: async ({ db, viewer, params }) => {
      const versions = await listVersions(db, viewer, params.id)
      if (versions.length === 0) throw notFound('Chirp')
      return versions
    },
  })
}) satisfies Routes
