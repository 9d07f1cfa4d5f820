import { readCaller } from '../auth/caller.js'
import { timeRequest } from '../metrics/index.js'
import { plugin } from '../runtime/plugin.js'
import { forwardedAddresses } from './requests/addresses.js'
import { boundUnreadBody } from './requests/unread-bodies.js'
import { securityHeaders } from './security/headers.js'

const MEDIA_TYPE = /^[\w.+-]+\/[\w.+-]+\s*(;|$)/

/** What every request gets before anything can refuse it, so that a refusal is counted and readable too. */
export default plugin('arrival', ['metrics'], async (app) => {
  const fixedHeaders = securityHeaders(app.config)
  const readForwarded = forwardedAddresses(app)
  const readsCredentials = app.config.role !== 'static'

  app.addHook('onRequest', (request, reply, done) => {
    const { headers } = request
    timeRequest(reply)
    reply.headers(fixedHeaders).header('x-request-id', request.id)
    if (headers['x-forwarded-for'] !== undefined) readForwarded(request)
    if (headers['content-length'] || headers['transfer-encoding']) boundUnreadBody(reply)
    // Fastify would refuse an empty or malformed label before any parser saw the body.
    const label = headers['content-type']
    if (label !== undefined && !MEDIA_TYPE.test(label)) delete headers['content-type']
    if (readsCredentials) request.caller = readCaller(request)
    done()
  })
})
