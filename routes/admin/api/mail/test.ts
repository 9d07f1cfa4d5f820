import { NoContent } from '../../../../model/common.js'
import { Addressee } from '../../../../model/security.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/test', {
    config: { access: 'operator', workload: 'outbound', deadlineSeconds: 50 },
    schema: {
      summary: 'Send a mail now; a failure gives the mail server’s own words',
      body: Addressee,
      response: { 204: NoContent },
    },
    handler: ({ body, deadline }) => app.mail.test(body.email, deadline.signal),
  })
}) satisfies Routes
