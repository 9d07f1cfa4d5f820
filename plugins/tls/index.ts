import { once } from 'node:events'
import type { Socket } from 'node:net'
import type { Server } from 'node:tls'
import type { FastifyInstance } from 'fastify'
import { readSiteId } from '../../db/queries/site/values.js'
import { messageOf } from '../../model/problem.js'
import { inRanges } from '../http/requests/addresses.js'
import { BACKLOG, listenAt } from '../runtime/listening.js'
import { plugin } from '../runtime/plugin.js'
import { datesOf, describeEnd, readOwnCertificate, type Certificate } from './certificate.js'
import { followAdvice } from './early-renewal.js'
import { Handshakes } from './handshakes.js'
import { createPlainServer } from './plain-http.js'
import { Renewal } from './renewal.js'

declare module 'fastify' {
  interface FastifyInstance {
    /** With a domain. Call it once the app listens: it opens port 80, and sees to the certificate. */
    startTls?: () => Promise<{ hasCertificate: boolean }>
    /** With a domain: when the certificate in use ends, or 0 while there is none. */
    certificateEndsAt?: () => number
  }
}

const REREAD_MS = 2000

/** The server would shake hands with every connection at once: half a millisecond each, or five seconds for a flood of 10,000. */
function rationHandshakes({ server, shedding, config }: FastifyInstance): void {
  const { connections } = shedding
  const handshakes = new Handshakes({
    begin: connections.serve,
    refuse: (socket) => connections.close(socket),
    isTrusted: inRanges([...config.trustProxy, ...config.exemptAddresses]),
    patienceMs: config.deadlineSeconds * 1000,
  })
  connections.serve = (socket) => handshakes.add(socket)
  // There is no HTTP to answer a failed handshake in.
  server
    .removeAllListeners('tlsClientError')
    .on('tlsClientError', (_, socket: Socket) => socket.destroy())
}

/** By reading them, since a file is often replaced by way of a link or a rename. Returns a way to stop. */
function followFiles(app: FastifyInstance, use: (certificate: Certificate) => void): () => void {
  const { config, warnings, alerts } = app
  let current = readOwnCertificate(config)
  let lastProblem = ''
  use(current)
  function reread(): void {
    let problem = ''
    try {
      const found = readOwnCertificate(config)
      if (found.cert !== current.cert) use((current = found))
    } catch (error) {
      problem = `${messageOf(error)}. `
    }
    // The two files are seldom written at the same instant.
    const lasting = problem === lastProblem ? problem : ''
    lastProblem = problem
    const isEnding = Date.now() > datesOf(current).warnAt
    if (!isEnding) alerts.clear('certificate').catch(app.logFailure)
    if (!lasting && !isEnding) return warnings.clear('certificate')
    const text = `${lasting}The certificate in use ${describeEnd(current)}; put a new one in ${config.tlsCert}`
    warnings.report(text, 'certificate')
    if (isEnding) alerts.raise('certificate', text).catch(app.logFailure)
  }
  const timer = setInterval(reread, REREAD_MS).unref()
  return () => clearInterval(timer)
}

export default plugin('tls', ['workloads', 'site', 'alerts', 'warnings', 'jobs'], async (app) => {
  const { config, database, warnings } = app
  if (!config.domain) return
  rationHandshakes(app)

  let endsAt = 0
  app.decorate('certificateEndsAt', () => endsAt)
  function use(certificate: Certificate): void {
    // Connections that are open keep the one that they began with.
    ;(app.server as unknown as Server).setSecureContext(certificate)
    endsAt = datesOf(certificate).endsAt
  }
  const renewal = config.tlsCert ? undefined : new Renewal(app, use)
  const stopFollowing = renewal ? undefined : followFiles(app, use)
  if (renewal) followAdvice(app)
  database.changes.on('tls', () => renewal?.load())
  await renewal?.load()
  // For a copy that goes live.
  app.site.watch(() => void renewal?.load().catch(app.logFailure))

  const plain = createPlainServer(app, {
    siteId: await readSiteId(database.db),
    challenge: () => renewal?.state.challenge,
    hasCertificate: () => endsAt > 0,
  })
  async function openPlain(): Promise<void> {
    if (plain.listening) return
    const place = { host: config.host, port: config.httpPort, setting: 'HTTP_PORT' }
    await listenAt(place, (host) =>
      once(plain.listen({ host, port: place.port, backlog: BACKLOG }), 'listening'),
    )
    warnings.clear('http-port')
  }

  app.decorate('startTls', async () => {
    await openPlain().catch((error: unknown) => {
      if (endsAt === 0) throw error
      warnings.report(messageOf(error), 'http-port')
    })
    await renewal?.start(openPlain)
    return { hasCertificate: endsAt > 0 }
  })
  app.addHook('preClose', async () => {
    stopFollowing?.()
    plain.close().closeAllConnections()
    await renewal?.stop()
  })
})
