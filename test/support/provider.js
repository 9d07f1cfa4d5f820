import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import Provider from 'oidc-provider'
import { TLS } from '#support/tls.js'
import { freePort } from '#support/waiting.js'

/** Settings for a site that knows its own address before it starts. */
export async function ownAddress() {
  const PORT = String(await freePort())
  return { PORT, SITE_URL: `http://127.0.0.1:${PORT}` }
}

/**
 * A real OpenID provider for `sites`, until `t` ends. Whoever goes there is signed on as its `person`,
 * which is their claims. Chirpy must use PKCE. It speaks HTTPS if a site has `NODE_EXTRA_CA_CERTS`.
 */
export async function startProvider(t, ...sites) {
  const port = await freePort()
  const isSecure = sites.some((it) => it.NODE_EXTRA_CA_CERTS)
  const web = isSecure ? https : http
  const settings = {
    OIDC_ISSUER: `${isSecure ? 'https' : 'http'}://127.0.0.1:${port}`,
    OIDC_CLIENT_ID: 'chirpy',
    OIDC_CLIENT_SECRET: 'secret',
    OIDC_NAME: 'Acme',
  }
  const state = { settings, person: undefined }
  const people = new Map()
  const provider = new Provider(settings.OIDC_ISSUER, {
    clients: [
      {
        client_id: 'chirpy',
        client_secret: 'secret',
        redirect_uris: sites.map((it) => `${it.SITE_URL}/app/sso`),
      },
    ],
    claims: { email: ['email', 'email_verified'], profile: ['name', 'preferred_username'] },
    pkce: { required: () => true },
    features: { devInteractions: { enabled: false } },
    ttl: { Interaction: 600, Grant: 600, Session: 600, AccessToken: 600, IdToken: 600 },
    cookies: { keys: ['test'] },
    findAccount: (_, accountId) => ({ accountId, claims: () => people.get(accountId) }),
  })
  const serve = provider.callback()
  const server = web.createServer(TLS, async (request, response) => {
    if (!request.url.startsWith('/interaction/')) return serve(request, response)
    const accountId = state.person.sub
    people.set(accountId, state.person)
    const grant = new provider.Grant({ accountId, clientId: 'chirpy' })
    grant.addOIDCScope('openid email profile')
    await provider.interactionFinished(request, response, {
      login: { accountId },
      consent: { grantId: await grant.save() },
    })
  })
  state.listen = () => once(server.listen(port, '127.0.0.1'), 'listening')
  t.teardown(() => server.close().closeAllConnections())

  /** Follows `url` as a new browser would, and gives the query that it is sent back with. */
  state.visit = async (url) => {
    const cookies = []
    while (!url.includes('/app/sso?')) {
      const asked = web.get(url, { ca: TLS.cert, headers: { cookie: cookies.join('; ') } })
      const { headers } = (await once(asked, 'response'))[0].resume()
      cookies.unshift(...(headers['set-cookie'] ?? []).map((it) => it.split(';')[0]))
      url = new URL(headers.location, url).href
    }
    return new URL(url).search
  }
  return state
}
