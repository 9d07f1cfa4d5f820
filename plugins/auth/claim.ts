import type { FastifyRequest } from 'fastify'
import { isLoopbackName } from '../../config.js'
import type { Member } from './members.js'
import { credentials, digest, hasDigest } from './secrets.js'

export type Access =
  | 'anyone'
  /** An access token or an API token. */
  | 'member'
  /** An access token only: what manages the account. */
  | 'owner'
  /** A refresh token, which the handler looks up. */
  | 'session'
  | 'operator'
  /** The operator, with the password even under --debug. */
  | 'operator-password'
  | 'member-or-operator'
  | 'polka'
  /** Another server of this site. */
  | 'peer'

/** What a request says of its sender, as far as can be told without the database. */
export interface Claim {
  bearer?: string
  /** Whom the bearer token was issued to. It may since have been revoked. */
  member?: Member
  /** The Basic credentials offered to a route that takes them, right or wrong. */
  basic?: string
  /** Let in without a password, under --debug. */
  debugOperator?: boolean
  /**
   * Free of routes' rate limits, and shed last. It holds for a wrong operator's password too, which
   * has a limit of its own: treating the two apart would tell a limited guesser which is right.
   */
  exempt?: boolean
}

const NOBODY: Claim = {}
const EXEMPT: Claim = { exempt: true }

export function readClaim(request: FastifyRequest): Claim {
  const { access, workload } = request.routeOptions.config
  const { authorization } = request.headers
  const { config, members } = request.server
  if (workload === 'health') return EXEMPT

  if (access === 'polka') {
    const key = credentials(authorization, 'apikey')
    return key && config.polkaKey && hasDigest(key, digest(config.polkaKey)) ? EXEMPT : NOBODY
  }

  const bearer = access === 'session' ? undefined : credentials(authorization, 'bearer')
  if (access?.includes('operator') && !(bearer && access === 'member-or-operator')) {
    // The host is checked because another site can point its own name at this address.
    if (config.debug && access !== 'operator-password' && isLoopbackName(request.hostname)) {
      return { debugOperator: true, exempt: true }
    }
    const basic = credentials(authorization, 'basic')
    return basic === undefined ? NOBODY : { basic, exempt: true }
  }
  return bearer ? { bearer, member: members.recognise(bearer) } : NOBODY
}
