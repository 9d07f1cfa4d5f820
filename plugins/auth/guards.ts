import type { FastifyReply, FastifyRequest } from 'fastify'
import { isPeer } from '../addresses.js'
import { forbidden, HttpError } from '../http-error.js'
import type { Access } from './claim.js'
import type { Member } from './members.js'
import { API_TOKEN_PREFIX } from './secrets.js'

/** Lets a request through by returning nothing. It returns a promise only if it has to wait. */
export type Guard = (request: FastifyRequest, reply: FastifyReply) => Verdict | Promise<Verdict>
type Verdict = HttpError | undefined

const unauthorized = (code: string, message: string, challenge: string): HttpError =>
  new HttpError(401, code, message, { 'www-authenticate': challenge })

export const noToken = unauthorized(
  'unauthorized',
  'This needs a bearer token',
  'Bearer realm="chirpy"',
)
export const invalidToken = unauthorized(
  'invalid_token',
  'The token is invalid, expired or revoked',
  'Bearer realm="chirpy", error="invalid_token"',
)
const notOperator = unauthorized(
  'unauthorized',
  'This needs the operator’s name and password',
  'Basic realm="chirpy", charset="UTF-8"',
)
const notPolka = unauthorized('unauthorized', 'This needs Polka’s API key', 'ApiKey realm="chirpy"')
const readOnly = forbidden('This API token can only read', 'read_only_token')
const notOwner = forbidden(
  'An API token cannot manage the account; log in instead',
  'session_required',
)
const notPeer = forbidden('Only this site’s own servers may call this')

/** Sets `request.member`, then has `judge` rule on it. */
function withMember(
  judge: (member: Member | undefined, request: FastifyRequest) => Verdict,
): Guard {
  return (request, reply) => {
    const { bearer, member } = request.claim
    const { members, shedding } = request.server
    const admit = (found: Member | undefined): Verdict => {
      if (found) request.member = found
      return judge(found, request)
    }
    if (!bearer || !(member || bearer.startsWith(API_TOKEN_PREFIX))) return admit(undefined)
    const confirmed = members.confirmed(bearer)
    if (confirmed) return admit(confirmed)
    return shedding.run(reply, 'database', async () =>
      admit(await members.confirm(request.db, bearer, member)),
    )
  }
}

const refusalOf = ({ claim }: FastifyRequest): HttpError => (claim.bearer ? invalidToken : noToken)

const member = withMember((found, request) => {
  if (!found) return refusalOf(request)
  if (found.scope !== 'read' || request.method === 'GET' || request.method === 'HEAD')
    return undefined
  return request.routeOptions.config.readOnly ? undefined : readOnly
})

const operator: Guard = async (request, reply) => {
  const { basic, debugOperator } = request.claim
  const { limits, operator } = request.server
  if (debugOperator) return undefined
  if (basic === undefined) return notOperator
  // An address that has guessed too often is refused even when right, or it could keep guessing.
  const isRight = operator.accepts(basic)
  const refusal = await limits[isRight ? 'peek' : 'take'](request, 'event:operator-login-failed')
  if (refusal) return void limits.refuse(reply, refusal)
  return isRight ? undefined : notOperator
}

export const GUARDS: Record<Access, Guard> = {
  anyone: withMember(() => undefined),
  member,
  owner: withMember((found, request) => {
    if (!found) return refusalOf(request)
    return found.scope === 'session' ? undefined : notOwner
  }),
  session: () => undefined,
  operator,
  'operator-password': operator,
  'member-or-operator': (request, reply) =>
    (request.claim.exempt ? operator : member)(request, reply),
  polka: ({ claim }) => (claim.exempt ? undefined : notPolka),
  peer: (request) => (isPeer(request) ? undefined : notPeer),
}
