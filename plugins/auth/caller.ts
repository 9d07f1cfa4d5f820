import type { FastifyRequest } from 'fastify'
import { isLoopbackName } from '../../model/loopback.js'
import { routeOf } from '../http/requests/route.js'
import { consoleCookie } from './cookies.js'
import type { Member } from './members.js'
import { credentials, digest, hasDigest } from './secrets.js'

export type Access =
  | 'anyone'
  /** An access token or an API token. */
  | 'member'
  /** An access token only: what manages the account. */
  | 'owner'
  /** A moderator's access token. */
  | 'moderator'
  /** A refresh token, which the handler looks up. */
  | 'session'
  /** The operator's password, or an administrator's access token. */
  | 'operator'
  /** The operator, with the password even under --debug. */
  | 'operator-password'
  | 'member-or-operator'
  | 'polka'
  /** Another server of this site. */
  | 'peer'

/** Who a request says it is from, as far as can be told without the database. */
export type Caller =
  | { kind: 'stranger' }
  /** `member` is whom the token was issued to, if that is known. It may since have been revoked. */
  | { kind: 'bearer'; token: string; member?: Member }
  /** Basic credentials, right or wrong, offered to a route that takes them. */
  | { kind: 'operator'; basic: string }
  /** Let in without a password, under --debug. */
  | { kind: 'debug-operator' }
  | { kind: 'polka' }
  /** Has METRICS_TOKEN, on a route that takes it. */
  | { kind: 'scraper' }

const STRANGER: Caller = { kind: 'stranger' }

export function readCaller(request: FastifyRequest): Caller {
  const { access, workload, isScraped } = routeOf(request)
  const { authorization } = request.headers
  const { config, members } = request.server
  if (workload === 'health') return STRANGER

  if (access === 'polka') {
    const key = credentials(authorization, 'apikey')
    const isPolka = key && config.polkaKey && hasDigest(key, digest(config.polkaKey))
    return isPolka ? { kind: 'polka' } : STRANGER
  }

  const token = access === 'session' ? undefined : credentials(authorization, 'bearer')
  const metricsToken = isScraped && request.server.site.settings.metrics_token
  if (metricsToken && token && hasDigest(token, digest(metricsToken))) return { kind: 'scraper' }
  if (access?.includes('operator') && !(token && access === 'member-or-operator')) {
    // The host is checked because another site can point its own name at this address.
    if (config.debug && access !== 'operator-password' && isLoopbackName(request.hostname)) {
      return { kind: 'debug-operator' }
    }
    const basic = credentials(authorization, 'basic')
    if (basic !== undefined) return { kind: 'operator', basic }
    // An administrator's. Only one that we signed is looked up, since these routes have no limits.
    const own = access === 'operator' && (token ?? consoleCookie.read(request))
    const member = own ? members.recognise(own) : undefined
    return own && member?.scope === 'session' ? { kind: 'bearer', token: own, member } : STRANGER
  }
  return token ? { kind: 'bearer', token, member: members.recognise(token) } : STRANGER
}
