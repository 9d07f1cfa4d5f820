import { Storage } from '../../../model/media.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

const routes: Routes = async (app) => {
  app.get(
    '/storage',
    {
      config: { access: 'operator', workload: 'database' },
      schema: { summary: 'The space that pictures take', response: { 200: Storage } },
    },
    ({ db }) => app.pictures.measure(db),
  )
}

export default routes
