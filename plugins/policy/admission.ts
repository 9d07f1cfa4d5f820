import type { FastifyContextConfig, FastifyReply, FastifyRequest } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { scopeRefusal } from '../auth/guards.js'
import { ACTIONS, type Action, type LimitedEvent } from '../features/actions.js'
import type { Admission } from '../features/context.js'
import { databaseUnavailable, HttpError, overloaded } from '../http/errors/http-error.js'
import { isOwnHost } from '../http/requests/origins.js'
import type { Refusal } from '../limits/index.js'
import { UNHEALTHY, workloadOf } from '../shedding/shedder.js'

declare module 'fastify' {
  interface FastifyRequest {
    readonly admission: Admission
    isOwnHost(host: string): boolean
  }
  interface FastifyContextConfig {
    /** The route's method and pattern. It is set for every route. */
    action?: string
    /** A route that this one stands in for, and whose limit rules it is held to as well. */
    sameAs?: Action
  }
}

interface Route {
  method: string
  url: string
  config: FastifyContextConfig
}

export class RateLimited extends HttpError {
  constructor(readonly refusal: Refusal) {
    super(429, 'rate_limited', refusal.message)
    this.body.rule = refusal.rule
  }

  override send(reply: FastifyReply): FastifyReply {
    return reply.server.limits.refuse(reply, this.refusal)
  }
}

function throwIf(refusal: Refusal | undefined): void {
  if (refusal) throw new RateLimited(refusal)
}

class RequestAdmission implements Admission {
  constructor(
    private readonly request: FastifyRequest,
    private readonly routes: Map<string, Route>,
  ) {}

  run<Result>(action: Action, work: () => Promise<Result>): Promise<Result> {
    if (this.request.routeOptions.config.action === action) return work()
    return this.#runAs(this.routes.get(action) as Route, work)
  }

  async check(event: LimitedEvent, subject?: string): Promise<void> {
    throwIf(await this.request.server.limits.peek(this.request, event, subject))
  }

  async count(event: LimitedEvent, subject?: string): Promise<void> {
    await this.request.server.limits.take(this.request, event, subject)
  }

  async spend(event: LimitedEvent, subject?: string): Promise<void> {
    throwIf(await this.request.server.limits.take(this.request, event, subject))
  }

  /** Takes the steps that the route's own hooks would have, in their order. */
  async #runAs<Result>(
    { method, url, config }: Route,
    work: () => Promise<Result>,
  ): Promise<Result> {
    const { request } = this
    const { limits, shedding } = request.server
    const { reply } = request.deadline
    const workload = workloadOf(request, config.workload)
    const shed = (reason: string): never => {
      request.shedFor = reason
      throw reason === UNHEALTHY ? databaseUnavailable : overloaded
    }

    const reason = shedding.reasonToRefuse(request, workload)
    if (reason) shed(reason)
    throwIf(await limits.takeRoute(reply, method, url))
    const outOfScope = request.member && scopeRefusal(request.member, method, config)
    if (outOfScope) throw outOfScope
    // A second slot at the same gate could wait for the first.
    if (workload === workloadOf(request)) return work()

    return new Promise<Result>((resolve, reject) => {
      const stopListening = shedding.onHealthChange(() => reject(databaseUnavailable))
      const inSlot = shedding.run(reply, workload, work, shed) as Promise<Result>
      void inSlot.then(resolve, reject).finally(stopListening)
    })
  }
}

/** Holds an action to its route's limit rules and gate, whichever way it comes in. */
export default fastifyPlugin(
  async (app) => {
    const routes = new Map<string, Route>()
    app.addHook('onRoute', (route) => {
      const [method, url] = [String(route.method), route.url]
      const action = `${method === 'HEAD' ? 'GET' : method} ${url}`
      route.config = { ...route.config, action }
      if (method !== 'HEAD') routes.set(action, { method, url, config: route.config })
      const [otherMethod, otherUrl] = route.config.sameAs?.split(' ') ?? []
      if (!otherMethod || !otherUrl) return
      route.preHandler = async (_, reply) =>
        throwIf(await app.limits.takeRoute(reply, otherMethod, otherUrl))
    })
    app.addHook('onReady', async () => {
      const lost = ACTIONS.find((action) => !routes.has(action))
      if (lost) throw new Error(`The action ${lost} has no route`)
    })
    app.decorateRequest('isOwnHost', function (host) {
      return isOwnHost(this, host)
    })
    app.decorateRequest('admission', {
      getter() {
        return new RequestAdmission(this, routes)
      },
    })
  },
  { name: 'admission', dependencies: ['guards', 'workloads', 'rules', 'deadlines'] },
)
