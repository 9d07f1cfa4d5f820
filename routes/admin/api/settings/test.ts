import { Trial, TrialResult } from '../../../../model/settings.js'
import { trySettings } from '../../../../plugins/features/site/trials.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/test', {
    config: { access: 'operator', workload: 'outbound', deadlineSeconds: 50 },
    schema: {
      summary: 'Try the saved settings of one kind; a failure gives the real error',
      body: Trial,
      response: { 200: TrialResult },
    },
    handler: async ({ db, body, deadline }) => ({
      result: await trySettings(app, db, body, deadline.signal),
    }),
  })
}) satisfies Routes
