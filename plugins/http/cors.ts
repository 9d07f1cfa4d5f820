import cors from '@fastify/cors'
import fastifyPlugin from 'fastify-plugin'
import { scopeOf } from './scopes.js'

/** A preflight's list of headers is echoed, and a proxy has little room for a reply's. */
const MAX_ECHOED_LENGTH = 1000

/** Sets the headers of each scope's policy. It comes before any refusal, so that a page can read those too. */
export default fastifyPlugin(
  async (app) => {
    if (!app.scopes.some((scope) => scope.cors)) return
    await app.register(cors, {
      delegator(request, answer) {
        const policy = scopeOf(request)?.cors?.(request)
        const asked = request.headers['access-control-request-headers'] ?? ''
        const bound = asked.length > MAX_ECHOED_LENGTH && { allowedHeaders: [] }
        answer(
          null,
          policy
            ? { strictPreflight: false, preflightContinue: true, ...bound, ...policy }
            : { origin: false },
        )
      },
    })
  },
  { name: 'cors', dependencies: ['scopes', 'errors'] },
)
