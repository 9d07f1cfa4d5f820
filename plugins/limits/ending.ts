import type { Socket } from 'node:net'
import type { FastifyReply } from 'fastify'

/** Node tells a pipelined response nothing if its connection closes before its turn. */
const pipelined = new WeakMap<Socket, Set<() => void>>()

export const hasEnded = (reply: FastifyReply): boolean =>
  reply.raw.destroyed || reply.request.raw.socket.destroyed

/** Calls `listener` once, when the reply is finished or its caller has hung up. */
export function onEnd(reply: FastifyReply, listener: () => void): void {
  if (hasEnded(reply)) return listener()
  if (reply.raw.socket) return void reply.raw.once('close', listener)

  const waiting = waitingOn(reply.request.raw.socket)
  const end = () => {
    if (waiting.delete(end)) listener()
  }
  waiting.add(end)
  reply.raw.once('close', end)
}

function waitingOn(socket: Socket): Set<() => void> {
  const known = pipelined.get(socket)
  if (known) return known
  const waiting = new Set<() => void>()
  pipelined.set(socket, waiting)
  socket.once('close', () => waiting.forEach((end) => end()))
  return waiting
}
