import { NoContent } from '../../../model/common.js'
import {
  CodeEntry,
  NewAuthenticator,
  ProofAndCode,
  RecoveryCodes,
} from '../../../model/security.js'
import { Proof } from '../../../model/users.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/authenticator', {
    config: { access: 'owner', workload: 'hashing' },
    schema: {
      summary: 'Make a secret for an authenticator app',
      body: Proof,
      response: { 200: NewAuthenticator },
    },
    handler: (request, reply) => {
      reply.header('cache-control', 'no-store')
      return app.authenticators.begin(request, request.body)
    },
  })

  app.put('/authenticator', {
    config: { access: 'owner', workload: 'database' },
    schema: {
      summary: 'Turn it on with its first code, ending one’s other sessions',
      body: CodeEntry,
      response: { 200: RecoveryCodes },
    },
    handler: async (request, reply) => {
      reply.header('cache-control', 'no-store')
      return { recovery_codes: await app.authenticators.confirm(request, request.body.code) }
    },
  })

  app.delete('/authenticator', {
    config: { access: 'owner', workload: 'hashing' },
    schema: { summary: 'Turn it off', body: ProofAndCode, response: { 204: NoContent } },
    handler: (request) => app.authenticators.remove(request, request.body),
  })
}) satisfies Routes
