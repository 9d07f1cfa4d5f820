import type { Socket } from 'node:net'
import fastifyPlugin from 'fastify-plugin'
import { onEnd } from '../http/replies/reply-end.js'
import { STALLED_DEADLINES } from './deadlines.js'

const LARGE_BYTES = 256 * 1024
const REST_MS = 250

/** A sender that notices the answer hangs up meanwhile, and the rest need never be read. */
function rest(socket: Socket): void {
  setImmediate(() => socket.pause())
  setTimeout(() => socket.resume(), REST_MS).unref()
}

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
        if (Number(headers['content-length']) > LARGE_BYTES) rest(socket)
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
