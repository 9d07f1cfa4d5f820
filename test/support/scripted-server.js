import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'

/**
 * A server that gives each request the next of `steps`, and repeats the last.
 * A step is a function of the response and the request; `requests` records what came.
 */
export async function scriptedServer(t, ...steps) {
  const requests = []
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request
    const count = requests.push({ method, url, headers, body: await text(request) })
    steps[Math.min(count, steps.length) - 1](response, request)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => server.close().closeAllConnections())
  return { url: `http://127.0.0.1:${server.address().port}`, requests }
}

export function answer(status, body = '', headers = {}) {
  const isText = typeof body === 'string' || Buffer.isBuffer(body)
  return (response) => response.writeHead(status, headers).end(isText ? body : JSON.stringify(body))
}

export function busy(retryAfter, status = 429, body = 'Busy') {
  return answer(status, body, retryAfter === undefined ? {} : { 'retry-after': retryAfter })
}

export const drop = (response) => response.destroy()
export const hang = () => {}

/** A client's clock whose sleeps take no time and are listed in `waits`. */
export function instantClock(random = () => 0) {
  const clock = {
    time: Date.now(),
    waits: [],
    random,
    now: () => clock.time,
    sleep: async (ms) => {
      clock.waits.push(ms)
      clock.time += ms
    },
  }
  return clock
}
