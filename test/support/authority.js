import { writeFileSync } from 'node:fs'
import { globalAgent } from 'node:https'
import { join } from 'node:path'
import { apiAt, OPERATOR, PASSWORD } from '#support/api.js'
import { startServing } from '#support/commands.js'
import { createDatabase } from '#support/database.js'
import { temporaryFolder } from '#support/folders.js'
import { findProgram, startDaemon } from '#support/programs.js'
import { TLS, TLS_FILES, TRUST } from '#support/tls.js'
import { eventually, freePort } from '#support/waiting.js'

const [pebble, nameServer] = [findProgram('pebble'), findProgram('pebble-challtestsrv')]

/** Options for a tap test that needs the authority. */
export const withAuthority = { skip: pebble.skip || nameServer.skip, timeout: 170_000 }

/** What this process's HTTPS calls trust. */
export const trusted = (globalAgent.options.ca = [TLS.cert])

/** Settings for a new site with a domain, on loopback. Its authority is a port that nothing has. */
export const domainSettings = async (settings) => ({
  DOMAIN: 'localhost',
  HOST: '127.0.0.1',
  HTTP_PORT: `${await freePort()}`,
  HTTPS_PORT: `${await freePort()}`,
  ACME_DIRECTORY_URL: `https://127.0.0.1:${await freePort()}/dir`,
  DATABASE_URL: await createDatabase('template1'),
  AUTH_PASSWORD: OPERATOR.password,
  RATE_LIMITS: 'false',
  ...TRUST,
  ...settings,
})

/** With the tests' own certificate, and so no authority. */
export const ownCertificate = (settings) =>
  domainSettings({
    DOMAIN: '127.0.0.1',
    TLS_CERT: TLS_FILES.cert,
    TLS_KEY: TLS_FILES.key,
    ...settings,
  })

/** As `startServing`, with `plain` for its port 80, its set-up `link`, and `logged` to wait for a line of its log. */
export async function serveDomain(t, env, options) {
  const site = await startServing(t, [], { env, ...options })
  const { output } = site
  const lines = () =>
    output.stdout
      .split('\n')
      .slice(0, -1)
      .map((it) => JSON.parse(it).msg)
  const link = () => eventually(() => /https:\S+token=\S+/.exec(output.stderr)?.[0])
  return {
    ...site,
    plain: apiAt(`http://127.0.0.1:${env.HTTP_PORT}`),
    lines,
    logged: (pattern, ms) => eventually(() => lines().find((it) => pattern.test(it)), ms),
    link,
    /** Uses the link, and gives the owner. */
    async setUp() {
      const token = new URL(await link()).searchParams.get('token')
      const owner = { email: 'ada@example.com', password: PASSWORD, handle: 'ada' }
      await site.ok('POST /api/setup', {
        body: { token, site: { name: 'Club' }, signup: 'open', owner },
      })
      return site.ok('POST /api/login', { body: owner })
    },
  }
}

/** Pebble, as the authority that `settings` name, until `t` ends. To it, every name is at 127.0.0.1 until `dns` says otherwise. */
export async function startAuthority(t, settings, { lifetimeSeconds = 86_400 } = {}) {
  const [dnsPort, dnsControl, control] = [await freePort(), await freePort(), await freePort()]
  const port = Number(new URL(settings.ACME_DIRECTORY_URL).port)
  const unwanted = ['-http01=', '-https01=', '-tlsalpn01=', '-defaultIPv6=']
  await startDaemon(
    t,
    nameServer.path,
    [...unwanted, `-dns01=127.0.0.1:${dnsPort}`, `-management=127.0.0.1:${dnsControl}`],
    { port: dnsControl },
  )

  const folder = temporaryFolder(t)
  const config = {
    listenAddress: `127.0.0.1:${port}`,
    managementListenAddress: `127.0.0.1:${control}`,
    certificate: TLS_FILES.cert,
    privateKey: TLS_FILES.key,
    httpPort: Number(settings.HTTP_PORT),
    certificateValidityPeriod: lifetimeSeconds,
  }
  writeFileSync(join(folder, 'pebble.json'), JSON.stringify({ pebble: config }))
  const daemon = await startDaemon(
    t,
    pebble.path,
    ['-config=pebble.json', `-dnsserver=127.0.0.1:${dnsPort}`],
    {
      port,
      cwd: folder,
      env: { PEBBLE_VA_NOSLEEP: '1', PEBBLE_AUTHZREUSE: '0' },
    },
  )
  const root = await eventually(() => apiAt(`https://127.0.0.1:${control}`).ok('GET /roots/0'))
  trusted.push(root)
  return {
    root,
    stop: daemon.stop,
    /** How often its log says `text`. */
    count: (text) => daemon.output.split(text).length - 1,
    dns: (action, body) => apiAt(`http://127.0.0.1:${dnsControl}`).ok(`POST /${action}`, { body }),
  }
}
