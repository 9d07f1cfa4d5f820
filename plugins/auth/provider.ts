import type { FastifyInstance } from 'fastify'
import type { Configuration } from 'openid-client'
import type { Subject } from '../../db/queries/identities.js'
import { isStorable } from '../../model/decode-text.js'
import { codeOf, messageOf } from '../../model/problem.js'
import { Refused } from '../features/refused.js'
import { loggable } from '../http/logging.js'
import { digest } from './secrets.js'

/** What the provider says of someone. */
export interface Person extends Subject {
  email?: string
  isEmailVerified: boolean
  name?: string
  username?: string
}

const TIMEOUT_SECONDS = 8
const library = () => import('openid-client')

const unreachable = new Refused(
  'unavailable',
  'sso_unavailable',
  'The sign-on provider is not answering. Try again later',
)
export const signOnFailed = new Refused(
  'forbidden',
  'sso_failed',
  'That sign-on did not go through. Start it again',
)

/** All three come from one secret, which only the browser that began the sign-on holds. */
const checksOf = (secret: string) => ({
  pkceCodeVerifier: digest(`verifier ${secret}`),
  expectedState: digest(`state ${secret}`),
  expectedNonce: digest(`nonce ${secret}`),
})

const textOf = (claim: unknown): string | undefined =>
  typeof claim === 'string' && isStorable(claim) ? claim : undefined

/** The OpenID provider. It is first asked for on first use, so one that is down stops nothing else. */
export class Provider {
  #discovered?: Promise<Configuration>

  constructor(private readonly app: FastifyInstance) {}

  get #returnUrl(): string {
    return this.app.site.link('/app/sso')
  }

  async addressFor(secret: string): Promise<string> {
    const [oidc, provider] = await Promise.all([library(), this.#discover()])
    const checks = checksOf(secret)
    return oidc.buildAuthorizationUrl(provider, {
      redirect_uri: this.#returnUrl,
      scope: 'openid email profile',
      state: checks.expectedState,
      nonce: checks.expectedNonce,
      code_challenge: await oidc.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
      code_challenge_method: 'S256',
    }).href
  }

  /** Who came back with `query`. */
  async identify(secret: string, query: string): Promise<Person> {
    const [oidc, provider] = await Promise.all([library(), this.#discover()])
    const returned = Object.assign(new URL(this.#returnUrl), { search: query })
    try {
      const tokens = await oidc.authorizationCodeGrant(provider, returned, checksOf(secret))
      const signed = tokens.claims()
      if (!signed) throw new Error('There is no ID token')
      const claims =
        signed.email || !provider.serverMetadata().userinfo_endpoint
          ? signed
          : await oidc.fetchUserInfo(provider, tokens.access_token, signed.sub)
      return {
        issuer: signed.iss,
        subject: signed.sub,
        email: textOf(claims.email),
        isEmailVerified: claims.email_verified === true,
        name: textOf(claims.name),
        username: textOf(claims.preferred_username),
      }
    } catch (error) {
      const reason = error instanceof oidc.ResponseBodyError ? error.error : undefined
      this.app.log.warn({ err: loggable(error), reason }, 'A sign-on failed')
      throw error instanceof TypeError || codeOf(error) === 'OAUTH_TIMEOUT'
        ? unreachable
        : signOnFailed
    }
  }

  #discover(): Promise<Configuration> {
    const { oidcIssuer = '', oidcClientId = '', oidcClientSecret: secret } = this.app.config
    const discover = async (): Promise<Configuration> => {
      const oidc = await library()
      // The settings allow plain HTTP only on this machine.
      const execute = oidcIssuer.startsWith('http:') ? [oidc.allowInsecureRequests] : []
      const [basic, post] = secret
        ? [oidc.ClientSecretBasic(secret), oidc.ClientSecretPost(secret)]
        : [oidc.None(), oidc.None()]
      // Basic is the standard's default, and so the way that a new client is usually set up.
      const authenticate: typeof basic = (server, ...rest) =>
        (server.token_endpoint_auth_methods_supported?.includes('client_secret_basic') === false
          ? post
          : basic)(server, ...rest)
      return oidc.discovery(new URL(oidcIssuer), oidcClientId, undefined, authenticate, {
        execute,
        timeout: TIMEOUT_SECONDS,
      })
    }
    return (this.#discovered ??= discover().catch((error: unknown) => {
      this.#discovered = undefined
      this.app.troubles.report(`OIDC_ISSUER cannot be used (${messageOf(error)})`)
      throw unreachable
    }))
  }
}
