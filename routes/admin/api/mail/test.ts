import { NoContent } from '../../../../model/common.js'
import { Addressee } from '../../../../model/security.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

const routes: Routes = async (app) => {
  app.post(
    '/test',
    {
      config: { access: 'operator', workload: 'outbound', deadlineSeconds: 50 },
      schema: {
        summary: 'Send a mail now; a failure gives the mail server’s own words',
        body: Addressee,
        response: { 204: NoContent },
      },
    },
    async ({ body, deadline }, reply) => {
      await app.mail.test(body.email, deadline.signal)
      return reply.code(204).send(null)
    },
  )
}

export default routes
