import { HttpError } from '../../../plugins/http-error.js'
import type { Routes } from '../../../plugins/routing.js'

const config = { access: 'anyone', workload: 'light' } as const
const FAILURES = [
  new HttpError(404, 'not_found', 'This probe is never found'),
  new HttpError(500, 'internal_error', 'This probe always fails'),
]

const routes: Routes = async (app) => {
  if (!app.config.probes) return

  app.get('/200', { config, schema: { summary: 'Answer 200' } }, () => 'OK\n')
  for (const failure of FAILURES) {
    const schema = { summary: `Answer ${failure.status}` }
    app.get(`/${failure.status}`, { config, schema }, (_, reply) => failure.send(reply))
  }
}

export default routes
