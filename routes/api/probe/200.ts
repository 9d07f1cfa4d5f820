import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  if (!app.config.probes) return

  app.get('/200', {
    config: { access: 'anyone', workload: 'light' },
    schema: { summary: 'Answer 200' },
    handler: () => 'OK\n',
  })
}) satisfies Routes
