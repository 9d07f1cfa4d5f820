import { Type } from 'typebox'
import type { Routes } from '../../plugins/http/routing/index.js'
import { renderPrometheus } from '../../plugins/metrics/prometheus.js'

export default (async (app) => {
  app.get('/prometheus', {
    config: { access: 'operator', workload: 'light' },
    schema: {
      summary: 'This replica’s figures, for Prometheus',
      response: {
        200: { description: 'The figures', content: { 'text/plain': { schema: Type.String() } } },
      },
    },
    handler: async (_request, reply) =>
      reply.type('text/plain; version=0.0.4; charset=utf-8').send(await renderPrometheus(app)),
  })
}) satisfies Routes
