import { confirmToken } from '../auth/token-check.js'
import { answerOtherSites } from '../http/security/cors.js'
import { plugin } from '../runtime/plugin.js'

/** What happens to a request that shedding has let in, before the rate limits see it. */
export default plugin('admission', ['workloads', 'deadlines'], async (app) => {
  app.addHook('onRequest', (request, reply, done) => {
    if (answerOtherSites(request, reply)) return
    request.deadline = app.deadlines.start(reply)

    // A dead token must spend its address's allowance, and not its member's. Only one that we signed or
    // have seen work is looked up this early, and the answer is kept, so a flood cannot reach the database.
    const { caller } = request
    const asking = caller?.kind === 'bearer' && caller.member && confirmToken(request, reply)
    if (!asking) return done()
    asking.then(() => reply.sent || request.deadline.gone || done(), done)
  })
})
