import type { ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import fastifyPlugin from 'fastify-plugin'

/**
 * Node never closes a response that was still queued behind another when its connection dropped,
 * so a download or a stream among them would keep its slot for good.
 */
export default fastifyPlugin(
  async (app) => {
    const queues = new WeakMap<Socket, Set<ServerResponse>>()

    function watch(socket: Socket): Set<ServerResponse> {
      const queue = new Set<ServerResponse>()
      queues.set(socket, queue)
      socket.once('close', () => {
        for (const response of queue) response.destroy().emit('close')
      })
      return queue
    }

    app.server.prependListener('request', ({ socket }, response: ServerResponse) => {
      if (response.socket) return
      const queue = (queues.get(socket) ?? watch(socket)).add(response)
      response.once('socket', () => queue.delete(response))
    })
  },
  { name: 'pipelining' },
)
