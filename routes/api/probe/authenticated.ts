import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  if (!app.config.probes) return

  app.get('/authenticated', {
    config: { access: 'operator-password', workload: 'light' },
    schema: { summary: 'Greet the operator, who needs the password even under --debug' },
    handler: () => `Hello ${app.config.authUsername}!`,
  })
}) satisfies Routes
