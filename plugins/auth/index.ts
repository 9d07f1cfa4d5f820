import jwt from '@fastify/jwt'
import fastifyPlugin from 'fastify-plugin'
import { offerValue, readValue } from '../../db/queries/site/values.js'
import type { Grant } from '../../model/scopes.js'
import { readCaller, type Access, type Caller } from './caller.js'
import { ISSUER, Members, type Member } from './members.js'
import { Operator } from './operator.js'
import { randomToken } from './secrets.js'

declare module 'fastify' {
  interface FastifyInstance {
    members: Members
    operator: Operator
  }
  interface FastifyRequest {
    caller: Caller
    /** Who is calling, on a route whose access is `member` or `owner`. */
    member: Member
    /** The member's id on any route, or 0 for a stranger or the operator. */
    readonly viewerId: number
  }
  interface FastifyContextConfig {
    access?: Access
    /** Keeps an `anyone` route open to strangers on a members-only site. */
    public?: boolean
    /** Lets a read-only API token in, though the method is not GET. */
    readOnly?: boolean
    /** What an app's token needs. A route without this is closed to apps. */
    grant?: Grant | 'none'
  }
}

export default fastifyPlugin(
  async (app) => {
    const { db } = app.database
    if (!app.config.jwtSecret && !(await readValue(db, 'jwt_secret'))) {
      await offerValue(db, 'jwt_secret', randomToken())
    }
    await app.register(jwt, {
      secret: app.config.jwtSecret ?? ((await readValue(db, 'jwt_secret')) as string),
      sign: { algorithm: 'HS256' },
      verify: { algorithms: ['HS256'], allowedIss: ISSUER, requiredClaims: ['iss', 'sub', 'exp'] },
    })
    app.decorate('members', new Members(app))
    app.decorate('operator', new Operator(app))
    await app.operator.load()

    app.decorateRequest('caller', null as never)
    app.decorateRequest('member', null as never)
    app.decorateRequest('viewerId', {
      getter() {
        return this.member?.id ?? 0
      },
    })
    // Shedding and limits go by the caller. A route's own hooks, and so its guard, run after theirs.
    app.addHook('onRequest', (request, _reply, done) => {
      request.caller = readCaller(request)
      done()
    })
  },
  { name: 'auth', dependencies: ['database'] },
)
