import { readSignUpMode } from '../../db/queries/site-values.js'
import { Site } from '../../model/site.js'
import type { Routes } from '../../plugins/http/routing.js'

const routes: Routes = async (app) => {
  app.get(
    '/site',
    {
      config: { access: 'anyone', workload: 'database' },
      schema: { summary: 'This server’s rules for chirps and sign-up', response: { 200: Site } },
    },
    async (request) => ({
      max_chirp_length: app.config.maxChirpLength,
      min_password_length: app.config.minPasswordLength,
      signup: await readSignUpMode(request.db),
    }),
  )
}

export default routes
