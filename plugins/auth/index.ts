import { createHmac } from 'node:crypto'
import jwt from '@fastify/jwt'
import { lastingValue } from '../../db/queries/site/values.js'
import type { Grant } from '../../model/scopes.js'
import { asActor, OPERATOR, STRANGER, type Viewer } from '../../model/viewer.js'
import { routeOf } from '../http/requests/route.js'
import { plugin } from '../runtime/plugin.js'
import type { Access, Caller } from './caller.js'
import { ISSUER, Members, type Member } from './members.js'
import { Operator } from './operator.js'
import { Provider } from './provider.js'
import { randomToken } from './secrets.js'

declare module 'fastify' {
  interface FastifyInstance {
    members: Members
    operator: Operator
    /** Of single sign-on. */
    provider: Provider
    /** A key that every replica has, and that is good for nothing else. */
    keyFor(purpose: string): Buffer
  }
  interface FastifyRequest {
    caller: Caller
    /** Who is calling, on a route whose access is `member` or `owner`. */
    member: Member
    /** Who is calling, on any route, once its guard has let them in. */
    readonly viewer: Viewer
  }
  interface FastifyContextConfig {
    access?: Access
    /** Keeps an `anyone` route open to strangers on a members-only site. */
    public?: boolean
    /** Lets a read-only API token in, though the method is not GET. */
    readOnly?: boolean
    /** Opens an operator's route to METRICS_TOKEN too. */
    isScraped?: boolean
    /** What an app's token needs. A route without this is closed to apps. */
    grant?: Grant | 'none'
  }
}

export default plugin('auth', ['database', 'site'], async (app) => {
  const secret =
    app.config.jwtSecret ?? (await lastingValue(app.database.db, 'jwt_secret', randomToken))
  app.decorate('keyFor', (purpose: string) => createHmac('sha256', secret).update(purpose).digest())
  await app.register(jwt, {
    secret,
    sign: { algorithm: 'HS256' },
    verify: { algorithms: ['HS256'], allowedIss: ISSUER, requiredClaims: ['iss', 'sub', 'exp'] },
  })
  app.decorate('members', new Members(app))
  app.decorate('operator', new Operator(app))
  app.decorate('provider', new Provider(app))
  await app.operator.load()

  app.decorateRequest('caller', null as never)
  app.decorateRequest('member', null as never)
  app.decorateRequest('viewer', {
    getter(): Viewer {
      const { member, caller } = this
      if (!member) return caller.kind.endsWith('operator') ? OPERATOR : STRANGER
      const { access, grant } = routeOf(this)
      if (member.isAdmin && (access === 'operator' || access === 'moderator')) return OPERATOR
      // Mastodon's API, whose routes name a grant, has no way to mark what is hidden.
      const isStaff = member.isModerator && !grant
      return isStaff ? { kind: 'moderator', id: member.id } : asActor(member)
    },
  })
})
