import { Type } from 'typebox'
import { originsOf } from '../../../plugins/http/origins.js'
import type { Routes } from '../../../plugins/http/routing.js'
import { Tag } from '../../../plugins/mastodon/entities.js'
import { forAnyone } from '../../../plugins/mastodon/routes.js'
import { toTag } from '../../../plugins/mastodon/statuses.js'

const routes: Routes = async (app) => {
  app.get(
    '/tags/:name',
    {
      config: forAnyone('none'),
      schema: {
        summary: 'A tag',
        params: Type.Object({ name: Type.String() }),
        response: { 200: Tag },
      },
    },
    async (request) => toTag(request.params.name, originsOf(request)),
  )
}

export default routes
