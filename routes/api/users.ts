import { searchProfiles } from '../../db/queries/people/directory.js'
import { findProfile } from '../../db/queries/people/profiles.js'
import { IdParams } from '../../model/common.js'
import { DirectoryQuery, Profile, Profiles, SignUp, User, UserChanges } from '../../model/users.js'
import { found } from '../../plugins/http/errors/http-error.js'
import { page } from '../../plugins/http/replies/paging.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/users', {
    config: { access: 'anyone', public: true, workload: 'hashing' },
    schema: { summary: 'Sign up', body: SignUp, response: { 201: User } },
    handler: (request) => app.accounts.signUp(request, request.body),
  })

  app.put('/users', {
    config: { access: 'owner', workload: 'hashing' },
    schema: {
      summary: 'Change one’s account; a new password ends its other sessions',
      body: UserChanges,
      response: { 200: User },
    },
    handler: (request) => app.accounts.update(request, request.body),
  })

  app.get('/users', {
    config: { access: 'anyone', workload: 'database' },
    schema: {
      summary: 'The directory of members',
      querystring: DirectoryQuery,
      response: { 200: Profiles },
    },
    handler: ({ db, viewer, query }, reply) =>
      page(reply, 'asc', (range) => searchProfiles(db, viewer, range, query.q)),
  })

  app.get('/users/:id', {
    config: { access: 'anyone', workload: 'database' },
    schema: { summary: 'A member’s profile', params: IdParams, response: { 200: Profile } },
    handler: async ({ db, viewer, params }) =>
      found('User', await findProfile(db, viewer, params.id)),
  })
}) satisfies Routes
