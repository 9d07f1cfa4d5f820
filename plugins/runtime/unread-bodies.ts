import fastifyPlugin from 'fastify-plugin'
import { onEnd } from '../http/reply-end.js'
import { STALLED_DEADLINES } from './deadlines.js'

/**
 * Node reads and drops the rest of a body whose request has been answered, for as long as it is
 * sent. Its own bound on that is the same for every route, and would cut a slow upload short.
 */
export default fastifyPlugin(
  async (app) => {
    const patienceMs = STALLED_DEADLINES * app.config.deadlineSeconds * 1000
    app.addHook('onRequest', ({ raw, headers }, reply, done) => {
      if (!headers['content-length'] && !headers['transfer-encoding']) return done()
      onEnd(reply, () => {
        if (raw.complete !== false || raw.socket.destroyed) return
        const { socket } = raw
        const cutOff = setTimeout(() => socket.destroy(), patienceMs).unref()
        const spare = (): void => (clearTimeout(cutOff), void socket.off('close', spare))
        raw.once('end', spare)
        socket.once('close', spare)
      })
      done()
    })
  },
  { name: 'unread-bodies', dependencies: [] },
)
