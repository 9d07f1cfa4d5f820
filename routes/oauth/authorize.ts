import { Type } from 'typebox'
import { MAX_URL_LENGTH } from '../../model/bounds.js'
import { AuthorizationRequest } from '../../model/oauth.js'
import { checkRequest } from '../../plugins/features/accounts/apps.js'
import { badRequest } from '../../plugins/http/errors/http-error.js'
import type { Routes } from '../../plugins/http/routing/index.js'
import { WAY_IN } from '../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/authorize', {
    config: WAY_IN,
    schema: {
      summary: 'Send a member’s browser on to log in and to let an app in',
      querystring: AuthorizationRequest,
      response: { 302: Type.Null({ description: 'To the web app' }) },
    },
    handler: async ({ db, query }, reply) => {
      // A fault is shown here. Anyone can register, so sending it to the app would let them redirect anywhere.
      await checkRequest(db, query)
      const page = app.site.link('/app/authorize', query)
      if (page.length > MAX_URL_LENGTH)
        throw badRequest('The request is too long; shorten its state')
      return reply.redirect(page)
    },
  })
}) satisfies Routes
