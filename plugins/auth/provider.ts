import type { FastifyInstance } from 'fastify'
import type { Configuration } from 'openid-client'
import type { Config } from '../../config.js'
import { causesOf, codeOf, Problem } from '../../model/problem.js'
import type { SiteValues } from '../../model/site-settings.js'
import { denied, HttpError } from '../http/errors/http-error.js'
import { loggable } from '../http/requests/logging.js'
import { isGoogle, toPerson, verdictOn, type Claims, type Person } from './claims.js'
import { withClientSecret } from './client-secret.js'
import { digest } from './secrets.js'

const TIMEOUT_SECONDS = 8
const library = () => import('openid-client')
type Library = Awaited<ReturnType<typeof library>>

const unreachable = new HttpError(
  503,
  'sso_unavailable',
  'The sign-on provider is not answering. Try again later',
)
export const signOnFailed = denied('That sign-on did not go through. Start it again', 'sso_failed')

const misconfigured = denied(
  'Single sign-on is not set up correctly here. Tell this site’s operator, whose console shows why',
  'sso_failed',
)

/** Errors that the browser can bring back, and that are about how the client is registered. */
const REGISTRATION_ERRORS =
  /^(invalid_(request|scope|client)|unauthorized_client|unsupported_response_type)$/

/** All three come from one secret, which only the browser that began the sign-on holds. */
const checksOf = (secret: string) => ({
  pkceCodeVerifier: digest(`verifier ${secret}`),
  expectedState: digest(`state ${secret}`),
  expectedNonce: digest(`nonce ${secret}`),
})

/** What the operator has to mend, or nothing if the member can simply try again. */
function faultOf(oidc: Library, error: unknown, hasAnswered: boolean): string | undefined {
  // Anyone can make up a query, so none of its own words are repeated.
  if (error instanceof oidc.AuthorizationResponseError) {
    return REGISTRATION_ERRORS.test(error.error)
      ? `it answers ${error.error}; check how Chirpy is registered there`
      : undefined
  }
  const refusal = error instanceof oidc.ResponseBodyError ? error : undefined
  if (refusal?.error === 'invalid_grant') return undefined
  if (refusal || error instanceof oidc.WWWAuthenticateChallengeError) {
    const said = [refusal?.error ?? 'invalid_client', refusal?.error_description].filter(Boolean)
    return `check “Client id” and “Client secret”, as it answers ${said.join(': ')}`
  }
  return hasAnswered ? causesOf(error) : undefined
}

/** Any provider must take `login`. These two offer their list of accounts without saying so. */
function promptToChoose(provider: Configuration): string {
  const { issuer, prompt_values_supported: listed } = provider.serverMetadata()
  const hasChooser = Array.isArray(listed)
    ? listed.includes('select_account')
    : isGoogle(issuer) || issuer.startsWith('https://login.microsoftonline.com/')
  return hasChooser ? 'select_account' : 'login'
}

/** The OpenID provider. It is first asked for on first use, so one that is down stops nothing else. */
export class Provider {
  /** `settings` are those that it was found with. */
  #discovered?: { settings: string; provider: Promise<Configuration> }

  constructor(private readonly app: FastifyInstance) {}

  get #returnUrl(): string {
    return this.app.site.link('/app/sso')
  }

  /** With `chooseAccount`, the provider asks who they are even if they are logged in there. */
  async addressFor(secret: string, chooseAccount: boolean): Promise<string> {
    const [oidc, provider] = await Promise.all([library(), this.#discover()])
    const checks = checksOf(secret)
    return oidc.buildAuthorizationUrl(provider, {
      redirect_uri: this.#returnUrl,
      scope: 'openid email profile',
      state: checks.expectedState,
      nonce: checks.expectedNonce,
      code_challenge: await oidc.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
      code_challenge_method: 'S256',
      ...(chooseAccount && { prompt: promptToChoose(provider) }),
    }).href
  }

  /** Who came back with `query`. */
  async identify(secret: string, query: string): Promise<Person> {
    const [oidc, provider] = await Promise.all([library(), this.#discover()])
    const returned = Object.assign(new URL(this.#returnUrl), { search: query })
    const { warnings, site, log } = this.app
    const checks = checksOf(secret)
    try {
      const tokens = await oidc.authorizationCodeGrant(provider, returned, checks)
      const signed = tokens.claims()
      if (!signed) throw new Error('There is no ID token')
      const saysEnough = signed.email && verdictOn(signed) !== undefined
      let more: Claims | undefined
      if (!saysEnough && provider.serverMetadata().userinfo_endpoint) {
        more = await oidc
          .fetchUserInfo(provider, tokens.access_token, signed.sub)
          .catch((error: unknown) => {
            // Then the email is merely unverified, unless its verdict was to be taken on trust.
            if (signed.email && !site.settings.oidc_trust_emails) return undefined
            throw error
          })
      }
      warnings.clear('sign-on')
      const person = toPerson(signed, more)
      if (site.settings.oidc_trust_emails) person.isEmailVerified ??= true
      return person
    } catch (error) {
      log.warn({ err: loggable(error) }, 'A sign-on failed')
      const isDown = error instanceof TypeError || codeOf(error) === 'OAUTH_TIMEOUT'
      const { searchParams: answer } = returned
      const hasAnswered = answer.get('state') === checks.expectedState && answer.has('code')
      const fault = faultOf(oidc, error, hasAnswered)
      if (fault) warnings.report(`Sign-on with the provider fails (${fault})`, 'sign-on')
      throw isDown ? unreachable : fault ? misconfigured : signOnFailed
    }
  }

  #discover(): Promise<Configuration> {
    const { site, warnings } = this.app
    const { oidc_issuer, oidc_client_id, oidc_client_secret } = site.settings
    const settings = [oidc_issuer, oidc_client_id, oidc_client_secret].join(' ')
    if (this.#discovered?.settings === settings) return this.#discovered.provider
    const provider = discover(site.settings).catch((error: unknown) => {
      this.#discovered = undefined
      warnings.report(
        `The sign-on provider’s “Issuer” cannot be used (${causesOf(error)})`,
        'sign-on',
      )
      throw unreachable
    })
    this.#discovered = { settings, provider }
    return provider
  }
}

async function discover(settings: SiteValues): Promise<Configuration> {
  const { oidc_issuer = '', oidc_client_id: id = '', oidc_client_secret: secret } = settings
  const oidc = await library()
  // The settings allow plain HTTP only on this machine.
  const execute = oidc_issuer.startsWith('http:') ? [oidc.allowInsecureRequests] : []
  const options = { execute, timeout: TIMEOUT_SECONDS }
  const at = (issuer: string) =>
    oidc.discovery(new URL(issuer), id, undefined, oidc.None(), options)
  const provider = await at(oidc_issuer).catch((error: unknown) => {
    if (codeOf(error) !== 'OAUTH_JSON_ATTRIBUTE_COMPARISON_FAILED') throw error
    return at(oidc_issuer.endsWith('/') ? oidc_issuer.slice(0, -1) : `${oidc_issuer}/`)
  })
  const methods = provider.serverMetadata().token_endpoint_auth_methods_supported
  const takesBasic = methods?.includes('client_secret_basic') ?? true
  if (secret) provider[oidc.customFetch] = withClientSecret(id, secret, takesBasic)
  return provider
}

/** Offers the provider a code that it never issued. It judges the client first, so its refusal shows whether that is right. */
export async function tryProvider(config: Config, settings: SiteValues): Promise<void> {
  const [oidc, provider] = [await library(), await discover(settings)]
  const grant = {
    code: 'none',
    redirect_uri: `${config.siteUrl}/app/sso`,
    code_verifier: digest(''),
  }
  await oidc.genericGrantRequest(provider, 'authorization_code', grant).catch((error: unknown) => {
    const fault = faultOf(oidc, error, true)
    if (fault) throw new Problem(`The provider refuses Chirpy: ${fault}`)
  })
}
