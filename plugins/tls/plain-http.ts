// Port 80: it answers the authority, and sends everyone else to HTTPS.
import { createServer, type Server } from 'node:http'
import type { FastifyInstance } from 'fastify'
import { digest } from '../auth/secrets.js'
import type { OrderState } from './certificate.js'

const CHALLENGES = '/.well-known/acme-challenge/'
/** For `chirpy doctor`, to tell this site from whatever else the domain may lead to. */
export const PROBE_PATH = `${CHALLENGES}chirpy`
export const probeAnswerOf = (siteId: string): string => digest(`probe ${siteId}`)

interface Answers {
  siteId: string
  challenge: () => OrderState['challenge']
  hasCertificate: () => boolean
}

export function createPlainServer(
  app: FastifyInstance,
  { siteId, challenge, hasCertificate }: Answers,
): Server {
  const { connections } = app.shedding
  const patienceMs = Math.ceil(app.config.deadlineSeconds * 1000)
  const server = createServer((request, response) => {
    const { url = '', method } = request
    response.shouldKeepAlive = false
    // For a container's health check, which cannot know the certificate's name.
    if (url === '/api/healthz' && method === 'GET') return app.routing(request, response)
    const answer = (status: number, text: string, headers = {}): void =>
      void response
        .writeHead(status, { 'content-type': 'text/plain; charset=utf-8', ...headers })
        .end(text)
    const pending = challenge()
    if (url === PROBE_PATH) answer(200, probeAnswerOf(siteId))
    else if (pending && url === CHALLENGES + pending.token) answer(200, pending.answer)
    else if (url.startsWith(CHALLENGES)) answer(404, 'No such challenge\n')
    else if (!hasCertificate())
      answer(
        503,
        'This site is waiting for its certificate. Its operator can run `chirpy doctor`.\n',
        { 'retry-after': '10' },
      )
    else answer(308, '', { location: app.config.siteUrl + (/^\/[!-~]*$/.test(url) ? url : '/') })
  })
  return server.on('connection', (socket) => {
    connections.add(socket)
    // Each connection has one short request, so this bounds its whole life.
    const timer = setTimeout(() => socket.destroy(), patienceMs).unref()
    socket.once('close', () => clearTimeout(timer))
  })
}
