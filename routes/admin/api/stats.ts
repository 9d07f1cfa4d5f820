import { Type } from 'typebox'
import { Stats } from '../../../model/stats.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  const { metrics } = app

  app.get('/stats', {
    config: { access: 'operator', workload: 'light' },
    schema: {
      summary: 'This replica’s figures',
      querystring: Type.Object({
        since: Type.Optional(
          Type.Integer({ minimum: 0, description: 'Only samples after this Unix second' }),
        ),
      }),
      response: { 200: Stats },
    },
    handler: async ({ query: { since = 0 } }) => ({
      replica: app.config.replicaName,
      uptime_seconds: Math.floor(process.uptime()),
      visits: await app.visits.read(),
      totals: metrics.totals,
      samples: metrics.samples.filter((sample) => sample.time > since),
      refused_rules: metrics.refusedRules.top(),
      observed_rules: metrics.observedRules.top(),
      refused_callers: metrics.refusedCallers.top(),
      jobs: app.jobs.backlog,
      troubles: app.warnings.list(),
    }),
  })
}) satisfies Routes
