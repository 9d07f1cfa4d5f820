import { Type } from 'typebox'
import { Check } from '../../../model/settings.js'
import { runChecks } from '../../../plugins/doctor/checks.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/checks', {
    config: { access: 'operator', workload: 'outbound', deadlineSeconds: 50 },
    schema: { summary: 'What `chirpy doctor` checks', response: { 200: Type.Array(Check) } },
    handler: ({ db, socket }) =>
      runChecks({ ...app.config, port: socket.localPort ?? app.config.port }, db),
  })
}) satisfies Routes
