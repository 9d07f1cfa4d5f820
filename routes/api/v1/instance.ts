import type { Routes } from '../../../plugins/http/routing/index.js'
import { Document } from '../../../plugins/mastodon/entities.js'
import { instanceV1 } from '../../../plugins/mastodon/instance.js'
import { WAY_IN } from '../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  app.get(
    '/instance',
    {
      config: WAY_IN,
      schema: {
        summary: 'This site, and its limits',
        response: { 200: Document('Mastodon’s V1::Instance') },
      },
    },
    instanceV1,
  )
}

export default routes
