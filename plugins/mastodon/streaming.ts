import type { FastifyReply } from 'fastify'
import { listBriefs } from '../../db/queries/notifications/notifications.js'
import { toRange } from '../../model/common.js'
import { invalid } from '../http/errors/http-error.js'
import { onEnd } from '../http/replies/reply-end.js'
import { originsOf } from '../http/requests/origins.js'
import type { Incoming } from '../http/requests/upgrades.js'
import { plugin } from '../runtime/plugin.js'
import { write } from '../streams/server-events.js'
import { Listener, nameOf, type Channel, type Subscription } from './listener.js'

declare module 'fastify' {
  interface FastifyReply {
    /** Sends Mastodon's events until either side closes: by WebSocket if asked, or else as server-sent events. */
    sendStatuses(first?: Subscription): Promise<void>
  }
}

function beginEvents(reply: FastifyReply): Channel {
  const response = reply.beginEvents()
  write(response, ': heartbeat\n\n')
  return {
    send: (_, event, payload) => write(response, `event: ${event}\ndata: ${payload}\n\n`),
    end: () => response.end(),
  }
}

export default plugin('streaming', ['server-events', 'upgrades'], async (app) => {
  const { stream } = app
  /** With their members' ids. The bound on streams is its bound. */
  const listeners = new Map<Listener, number>()
  app.database.changes.on('follows', (id) => {
    for (const [listener, memberId] of listeners)
      if ((id ?? memberId) === memberId) listener.forgetFollows()
  })

  app.decorateReply('sendStatuses', async function (first) {
    const { db, member, viewer, raw } = this.request
    const sockets = (raw as Incoming).upgrade ? await import('./sockets.js') : undefined
    if (first) nameOf(first, member)
    else if (!sockets) throw invalid('Open a WebSocket here, or name a stream')
    const origins = originsOf(this.request)
    const [newest] = await listBriefs(db, viewer, toRange({ limit: 1 }, 'desc'))
    const start = await this.findStreamStart(viewer)
    if (!start) return

    const listen = (channel: Channel): Listener => {
      const listener = new Listener(app, member, origins, channel, newest?.id ?? 0)
      if (first) listener.subscribe(first)
      listeners.set(listener, member.id)
      const unsubscribe = stream.subscribe(viewer, start, listener)
      // Watching also ends the stream when its member's standing changes.
      const unwatch = stream.unread.watch(member.id, {
        viewer,
        send: ({ all }) => listener.notify(all.latest_id),
        end: () => listener.end(),
      })
      onEnd(this, () => (listeners.delete(listener), unsubscribe(), unwatch()))
      return listener
    }
    if (sockets) sockets.acceptSocket(this, listen)
    else listen(beginEvents(this))
  })
})
