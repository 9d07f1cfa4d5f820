import type {
  FastifyContextConfig,
  FastifyReply,
  FastifyRequest,
  onRequestHookHandler,
  RouteOptions,
} from 'fastify'
import { phrase } from '../../model/words.js'
import {
  denied,
  invalidToken,
  noToken,
  unauthorized,
  type HttpError,
} from '../http/errors/http-error.js'
import { isPeer } from '../http/requests/addresses.js'
import { routeOf } from '../http/requests/route.js'
import type { Policy } from '../operations/context.js'
import { plugin } from '../runtime/plugin.js'
import type { Access } from './caller.js'
import { consoleCookie } from './cookies.js'
import { isGranted, type Member } from './members.js'
import { confirmToken, ignoresMembers } from './token-check.js'

/** Lets a request through by returning nothing. It returns a promise only if it has to wait. */
type Guard = (request: FastifyRequest, reply: FastifyReply) => Verdict | Promise<Verdict>
type Verdict = HttpError | undefined

const notOperator = unauthorized(
  'unauthorized',
  'This needs the operator’s name and password. An administrator opens the console from the web app',
  'Basic realm="chirpy", charset="UTF-8"',
)
const consoleClosed = unauthorized(
  'unauthorized',
  'Your login has ended. Reload this page',
  'Bearer realm="chirpy"',
)
const notPolka = unauthorized('unauthorized', 'This needs Polka’s API key', 'ApiKey realm="chirpy"')
const membersOnly = unauthorized(
  'unauthorized',
  'This site is for its members. Log in first',
  'Bearer realm="chirpy"',
)
const readOnly = denied('This API token can only read', 'read_only_token')
const notOwner = denied(
  'An API token cannot manage the account; log in instead',
  'session_required',
)
const notModerator = denied('This is for a moderator who has logged in', 'not_moderator')
const notForApps = denied('An app’s token works only on the Mastodon API', 'insufficient_scope')
const notPeer = denied('Only this site’s own servers may call this')

/** Sets `request.member`, then has `judge` rule on it. */
function withMember(
  judge: (member: Member | undefined, request: FastifyRequest) => Verdict,
): Guard {
  return (request, reply) => {
    const admit = (): Verdict => {
      const found = request.caller.kind === 'bearer' ? request.caller.member : undefined
      request.member = found as Member
      return judge(found, request)
    }
    return confirmToken(request, reply)?.then(admit) ?? admit()
  }
}

/** Why a token of this scope may not use an operation, if it may not. */
function scopeRefusal(
  { scope, isModerator }: Member,
  method: string,
  route: Pick<FastifyContextConfig, 'access' | 'readOnly'>,
): Verdict {
  if (route.access === 'moderator') return isModerator ? undefined : notModerator
  if (route.access === 'owner') return scope === 'session' ? undefined : notOwner
  const isRead = method === 'GET' || method === 'HEAD' || route.readOnly
  return scope === 'read' && !isRead ? readOnly : undefined
}

/** For a caller whom one operation's guard has let in, and who now calls another. */
export function accessRefusal({ member }: FastifyRequest, policy: Policy): Verdict {
  if (policy.access === 'anyone') return undefined
  if (!['member', 'owner', 'moderator'].includes(policy.access)) return notOperator
  return member ? scopeRefusal(member, policy.method, policy) : noToken
}

/** Apart from `scopeRefusal`, since it is the route called that counts, and not the operations that it calls. */
function grantRefusal(member: Member, { grant }: FastifyContextConfig): Verdict {
  if (!member.appScopes || grant === 'none') return undefined
  if (!grant) return notForApps
  return isGranted(member, grant)
    ? undefined
    : denied(phrase('This needs the scope {scope}', { scope: grant }), 'insufficient_scope')
}

const member = withMember((found, request) => {
  const config = routeOf(request)
  if (found) return grantRefusal(found, config) ?? scopeRefusal(found, request.method, config)
  return request.caller.kind === 'bearer' ? invalidToken : noToken
})

/** The one place where a members-only site is closed. It comes before a request is even checked. */
const anyone = withMember((found, request) => {
  const { caller, server } = request
  if (routeOf(request).public) return undefined
  if (found) return grantRefusal(found, routeOf(request))
  if (!server.site.isMembersOnly) return undefined
  return caller.kind === 'bearer' ? invalidToken : membersOnly
})

/** A browser that came in as an administrator is sent to log in again, and not asked for the operator's password. */
function turnAway(request: FastifyRequest, reply: FastifyReply): Verdict {
  if (request.headers.authorization || !consoleCookie.read(request)) return notOperator
  if (!request.headers.accept?.includes('text/html')) return consoleClosed
  consoleCookie.clear(reply)
  return void reply.redirect(request.server.site.link('/app/console'))
}

const administrator = withMember((found, request) =>
  found?.isAdmin ? undefined : turnAway(request, request.deadline.reply),
)

const operator: Guard = async (request, reply) => {
  const { caller } = request
  const { limits, operator } = request.server
  if (caller.kind === 'debug-operator' || caller.kind === 'scraper') return undefined
  if (caller.kind !== 'operator') return administrator(request, reply)
  // An address that has guessed too often is refused even when right, or it could keep guessing.
  const isRight = operator.accepts(caller.basic)
  const refusal = await limits[isRight ? 'peek' : 'take'](request, 'event:operator-login-failed')
  if (refusal) throw refusal
  return isRight ? undefined : notOperator
}

const GUARDS: Record<Access, Guard> = {
  anyone,
  member,
  owner: member,
  moderator: member,
  session: () => undefined,
  operator,
  'operator-password': operator,
  'member-or-operator': (request, reply) =>
    (request.caller.kind.endsWith('operator') ? operator : member)(request, reply),
  polka: ({ caller }) => (caller.kind === 'polka' ? undefined : notPolka),
  peer: (request) => (isPeer(request) ? undefined : notPeer),
}

function asHook(guard: Guard): onRequestHookHandler {
  return (request, reply, done) => {
    const conclude = (refusal: HttpError | undefined): void => {
      if (reply.sent) return
      if (refusal) void refusal.send(reply)
      else if (!request.deadline.gone) done()
    }
    const verdict = guard(request, reply)
    if (verdict instanceof Promise) verdict.then(conclude, done)
    else conclude(verdict)
  }
}

/** Gives each route the guard that its `access` names. */
export default plugin('guards', ['auth', 'admission', 'request-db', 'rules'], async (app) => {
  const routes: RouteOptions[] = []
  app.addHook('onRoute', (route) => {
    routes.push(route)
    const { config = {} } = route
    if (!config.access || ignoresMembers(config, true)) return
    const guard = asHook(GUARDS[config.access])
    route.onRequest = [guard, ...[route.onRequest ?? []].flat()]
    // A body can be held back for as long as the deadline, while its credentials are revoked.
    if (route.method !== 'GET' && route.method !== 'HEAD') {
      route.preValidation = [guard, ...[route.preValidation ?? []].flat()]
    }
  })
  app.addHook('onReady', async () => {
    const undeclared = routes.splice(0).find(({ config }) => !config?.access || !config.workload)
    if (undeclared) throw new Error(`${undeclared.url} must declare its access and workload`)
  })
})
