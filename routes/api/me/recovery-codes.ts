import { ProofAndCode, RecoveryCodes } from '../../../model/security.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/recovery-codes', {
    config: { access: 'owner', workload: 'hashing' },
    schema: {
      summary: 'Make new recovery codes, in place of the old',
      body: ProofAndCode,
      response: { 200: RecoveryCodes },
    },
    handler: async (request, reply) => {
      reply.header('cache-control', 'no-store')
      return { recovery_codes: await app.authenticators.replaceCodes(request, request.body) }
    },
  })
}) satisfies Routes
