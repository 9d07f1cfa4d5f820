import { NoContent } from '../../../model/common.js'
import {
  CodeEntry,
  NewAuthenticator,
  ProofAndCode,
  RecoveryCodes,
} from '../../../model/security.js'
import { Proof } from '../../../model/users.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

const routes: Routes = async (app) => {
  app.post(
    '/authenticator',
    {
      config: { access: 'owner', workload: 'hashing' },
      schema: {
        summary: 'Make a secret for an authenticator app',
        body: Proof,
        response: { 200: NewAuthenticator },
      },
    },
    (request, reply) => {
      reply.header('cache-control', 'no-store')
      return app.authenticators.begin(request, request.body)
    },
  )

  app.put(
    '/authenticator',
    {
      config: { access: 'owner', workload: 'database' },
      schema: {
        summary: 'Turn it on with its first code, ending one’s other sessions',
        body: CodeEntry,
        response: { 200: RecoveryCodes },
      },
    },
    async (request, reply) => {
      reply.header('cache-control', 'no-store')
      return { recovery_codes: await app.authenticators.confirm(request, request.body.code) }
    },
  )

  app.delete(
    '/authenticator',
    {
      config: { access: 'owner', workload: 'hashing' },
      schema: { summary: 'Turn it off', body: ProofAndCode, response: { 204: NoContent } },
    },
    async (request, reply) => {
      await app.authenticators.remove(request, request.body)
      return reply.code(204).send(null)
    },
  )
}

export default routes
