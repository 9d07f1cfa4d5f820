import type { Routes } from '../../../plugins/http/routing/index.js'

const routes: Routes = async (app) => {
  if (!app.config.probes) return

  app.get(
    '/200',
    { config: { access: 'anyone', workload: 'light' }, schema: { summary: 'Answer 200' } },
    () => 'OK\n',
  )
}

export default routes
