import { NoContent } from '../../model/common.js'
import { LinkToken } from '../../model/security.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  // A mail program sends a form, which says nothing that is needed.
  app.removeAllContentTypeParsers()
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, _bytes, done) => done(null))

  app.post('/unsubscribe', {
    config: { access: 'anyone', workload: 'database', public: true },
    schema: {
      summary: 'Stop one kind of mail, by the link in it',
      querystring: LinkToken,
      response: { 204: NoContent },
    },
    handler: ({ db, query }) => app.recovery.unsubscribe(db, query.token),
  })

  app.get('/unsubscribe', {
    config: { access: 'anyone', workload: 'light', public: true },
    schema: { hide: true, querystring: LinkToken },
    handler: ({ query: { token } }, reply) =>
      reply.redirect(app.site.link('/app/unsubscribe', { token })),
  })
}) satisfies Routes
