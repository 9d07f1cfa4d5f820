import cookie from '@fastify/cookie'
import jwt from '@fastify/jwt'
import type { onRequestHookHandler, RouteOptions } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { offerValue, readValue } from '../../db/site-values.js'
import type { HttpError } from '../http-error.js'
import { readClaim, type Access, type Claim } from './claim.js'
import { GUARDS, type Guard } from './guards.js'
import { ISSUER, Members, type Member } from './members.js'
import { Operator } from './operator.js'
import { randomToken } from './secrets.js'

declare module 'fastify' {
  interface FastifyInstance {
    members: Members
    operator: Operator
  }
  interface FastifyRequest {
    claim: Claim
    /** Who is calling, on a route whose access is `member` or `owner`. */
    member: Member
    /** The member's id on any route, or 0 for a stranger or the operator. */
    readonly viewerId: number
  }
  interface FastifyContextConfig {
    access?: Access
    /** Lets a read-only API token in, though the method is not GET. */
    readOnly?: boolean
  }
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

export default fastifyPlugin(
  async (app) => {
    const { db } = app.database
    if (!app.config.jwtSecret) await offerValue(db, 'jwt_secret', randomToken())
    await app.register(jwt, {
      secret: app.config.jwtSecret ?? ((await readValue(db, 'jwt_secret')) as string),
      sign: { algorithm: 'HS256' },
      verify: { algorithms: ['HS256'], allowedIss: ISSUER, requiredClaims: ['iss', 'sub', 'exp'] },
    })
    // Only three routes have a use for cookies, so no hook parses them for the rest.
    await app.register(cookie, { hook: false })
    app.decorate('members', new Members(app))
    app.decorate('operator', new Operator(app))
    await app.operator.load()

    app.decorateRequest('claim', null as never)
    app.decorateRequest('member', null as never)
    app.decorateRequest('viewerId', {
      getter() {
        return this.member?.id ?? 0
      },
    })
    // Shedding and limits go by the claim. A route's own hooks, and so its guard, run after theirs.
    app.addHook('onRequest', (request, _reply, done) => {
      request.claim = readClaim(request)
      done()
    })

    const routes: RouteOptions[] = []
    app.addHook('onRoute', (route) => {
      routes.push(route)
      const { access, workload } = route.config ?? {}
      // These never touch the database, so neither must finding out who is looking.
      if (!access || (access === 'anyone' && (workload === 'light' || workload === 'health')))
        return
      route.onRequest = [asHook(GUARDS[access]), ...[route.onRequest ?? []].flat()]
    })
    app.addHook('onReady', async () => {
      const undeclared = routes.splice(0).find(({ config }) => !config?.access || !config.workload)
      if (undeclared) throw new Error(`${undeclared.url} must declare its access and workload`)
    })
  },
  { name: 'auth', dependencies: ['database'] },
)
