import { IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { plugin } from '../../runtime/plugin.js'

const ASKS = Symbol('asks for an upgrade')

/**
 * Once anything listens for upgrades, Node stops reading any request that asks for one, body and
 * all. Some clients offer HTTP/2 that way with every request, so only a WebSocket's counts.
 */
export class Incoming extends IncomingMessage {
  declare [ASKS]?: boolean

  get upgrade(): boolean {
    if (!this[ASKS]) return false
    return (
      this.method === 'CONNECT' ||
      (this.method === 'GET' && this.headers.upgrade?.toLowerCase() === 'websocket')
    )
  }

  set upgrade(asks: boolean) {
    this[ASKS] = asks
  }
}

/** Routes a request for a WebSocket as any other, so that it meets the same limits and guards. */
export default plugin('upgrades', [], async (app) => {
  app.server.on('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    socket.on('error', () => socket.destroy()).on('timeout', () => socket.destroy())
    if (head.length > 0) socket.unshift(head)
    // A browser cannot set this header on a WebSocket.
    const token =
      /[?&]access_token=([\w.-]+)/.exec(request.url ?? '')?.[1] ??
      request.headers['sec-websocket-protocol']?.split(',')[0]
    if (token) request.headers.authorization ??= `Bearer ${token}`

    const response = new ServerResponse(request)
    response.shouldKeepAlive = false
    try {
      response.assignSocket(socket)
    } catch {
      // It was pipelined behind a request that is still being answered.
      return void socket.destroy()
    }
    app.routing(
      request,
      response.on('finish', () => socket.destroySoon()),
    )
  })
})
