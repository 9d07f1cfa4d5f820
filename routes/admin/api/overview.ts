import { Overview } from '../../../model/site.js'
import { survey } from '../../../plugins/features/site/overview.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/overview', {
    config: { access: 'operator', workload: 'database' },
    schema: { summary: 'How the site is doing', response: { 200: Overview } },
    handler: ({ db }) => survey(app, db),
  })
}) satisfies Routes
