import { Storage } from '../../../model/media.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/storage', {
    config: { access: 'operator', workload: 'database' },
    schema: { summary: 'The space that pictures take', response: { 200: Storage } },
    handler: ({ db }) => app.pictures.measure(db),
  })
}) satisfies Routes
