import { setTimeout as sleep } from 'node:timers/promises'
import type { Call } from './callers.js'
import { dial } from './sockets.js'

const PATIENCE_MS = 1000

function callAlone(url: string, request: string, atMs: number): Promise<Call> {
  const startedAt = performance.now()
  const socket = dial(url, '127.0.0.2')
  socket.write(request.replace('\r\n', '\r\nConnection: close\r\n'))
  const patience = setTimeout(() => socket.destroy(), PATIENCE_MS)
  let [head, status] = ['', 0]
  socket.on('data', (chunk) => (head ||= chunk.toString('latin1', 0, 12)))
  socket.on('end', () => (status = Number(head.slice(9)))).on('error', () => undefined)
  return new Promise((resolve) =>
    socket.on('close', () => {
      clearTimeout(patience)
      resolve({ atMs, status, ms: performance.now() - startedAt })
    }),
  )
}

/** Someone at an address of their own, who opens a connection for each call and waits a second. */
export async function standBy(
  url: string,
  request: () => string,
  perSecond: number,
  seconds: number,
): Promise<Call[]> {
  const calls = []
  const start = performance.now()
  for (let atMs = 0; atMs < seconds * 1000; atMs += 1000 / perSecond) {
    await sleep(start + atMs - performance.now())
    calls.push(callAlone(url, request(), atMs))
  }
  return Promise.all(calls)
}
