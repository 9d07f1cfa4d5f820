import { suggestProfiles } from '../../../db/queries/people/directory.js'
import { Profiles } from '../../../model/users.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/suggestions', {
    config: { access: 'member', workload: 'database' },
    schema: { summary: 'Up to ten members that one might follow', response: { 200: Profiles } },
    handler: ({ db, viewer }) => suggestProfiles(db, viewer),
  })
}) satisfies Routes
