import { Type } from 'typebox'
import { findProfile } from '../../../db/queries/people/profiles.js'
import { Handle, Profile } from '../../../model/users.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/by-handle/:handle', {
    config: { access: 'anyone', workload: 'database' },
    schema: {
      summary: 'A member’s profile, by handle',
      params: Type.Object({ handle: Handle }),
      response: { 200: Profile },
    },
    handler: async ({ db, viewer, params }) =>
      found('User', await findProfile(db, viewer, params.handle)),
  })
}) satisfies Routes
