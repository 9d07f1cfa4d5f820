import { LinkCheck, LiveLink } from '../../model/security.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  // A POST, so that the secret is in no URL and no log.
  app.post('/link-checks', {
    config: { access: 'anyone', workload: 'database', public: true },
    schema: {
      summary: 'Ask whether an invitation or a mailed link still works, without using it',
      body: LinkCheck,
      response: { 200: LiveLink },
    },
    handler: ({ db, body }) => app.recovery.check(db, body),
  })
}) satisfies Routes
