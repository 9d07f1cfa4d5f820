import { Accepted, NoContent } from '../../model/common.js'
import { LinkToken } from '../../model/security.js'
import type { Routes } from '../../plugins/http/routing/index.js'

const routes: Routes = async (app) => {
  app.post(
    '/email-confirmations',
    {
      config: { access: 'owner', workload: 'database' },
      schema: { summary: 'Mail a link to confirm one’s email', response: { 202: Accepted } },
    },
    async (request, reply) => {
      await app.recovery.askForConfirmation(request)
      return reply.code(202).send({})
    },
  )

  app.put(
    '/email-confirmations',
    {
      config: { access: 'anyone', workload: 'database', public: true },
      schema: {
        summary: 'Confirm an email by such a link',
        body: LinkToken,
        response: { 204: NoContent },
      },
    },
    async ({ db, body }, reply) => {
      await app.recovery.confirm(db, body.token)
      return reply.code(204).send(null)
    },
  )
}

export default routes
