// Makes each request the context of its operation, and holds a call to another to that one's policy.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { accessRefusal } from '../auth/guards.js'
import { databaseUnavailable } from '../http/errors/http-error.js'
import { languageAskedFor } from '../http/requests/languages.js'
import { isOwnHost, originsOf } from '../http/requests/origins.js'
import type { Refusal } from '../limits/index.js'
import { plugin } from '../runtime/plugin.js'
import { workloadOf } from '../shedding/shedder.js'
import type { Allowance, Context, Policy } from './context.js'

declare module 'fastify' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface FastifyRequest extends Pick<
    Context,
    'allowance' | 'origins' | 'userAgent' | 'browserLanguage' | 'isOwnHost' | 'call' | 'callAs'
  > {}
}

function throwIf(refusal: Refusal | undefined): void {
  if (refusal) throw refusal
}

/** Rules that the request's own route has met are not charged again. */
export async function meetLimitsOf(reply: FastifyReply, policy: Policy): Promise<void> {
  throwIf(await reply.server.limits.takeRoute(reply, policy.method, policy.url))
  if (policy.sharesLimitsWith) await meetLimitsOf(reply, policy.sharesLimitsWith)
}

/** Takes the steps that the operation's own route would have, in their order. */
async function callAs<Result>(
  this: FastifyRequest,
  policy: Policy,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  const { shedding } = this.server
  const { reply } = this.deadline
  const workload = workloadOf(this, policy.workload)

  // A second slot at the same gate could wait for the first.
  const hasSlot = workload === workloadOf(this)
  const reason =
    !hasSlot && (shedding.pressureOn(this, workload) ?? shedding.queueFor(this, workload))
  if (reason) throw shedding.refusal(this, reason)
  await meetLimitsOf(reply, policy)
  const refusal = accessRefusal(this, policy)
  if (refusal) throw refusal
  if (hasSlot) return work()

  return new Promise<Result>((resolve, reject) => {
    const stopListening = shedding.onHealthChange(() => reject(databaseUnavailable))
    const inSlot = shedding.run(reply, workload, work) as Promise<Result>
    void inSlot.then(resolve, reject).finally(stopListening)
  })
}

const allowanceOf = (request: FastifyRequest, { limits }: FastifyInstance): Allowance => ({
  check: (event, subject) => limits.peek(request, event, subject).then(throwIf),
  count: async (event, subject) => void (await limits.take(request, event, subject)),
  spend: (event, subject) => limits.take(request, event, subject).then(throwIf),
})

export default plugin('calls', ['guards', 'workloads', 'rules', 'deadlines'], async (app) => {
  app.decorateRequest('callAs', callAs)
  app.decorateRequest('call', function (this: FastifyRequest, operation, input) {
    return this.callAs(operation, () => operation.run(this, input))
  })
  app.decorateRequest('isOwnHost', function (host) {
    return isOwnHost(this, host)
  })
  const derived: Partial<Record<keyof Context, (request: FastifyRequest) => unknown>> = {
    allowance: (request) => allowanceOf(request, app),
    origins: originsOf,
    browserLanguage: languageAskedFor,
    userAgent: ({ headers }) => headers['user-agent'] ?? '',
  }
  for (const [name, of] of Object.entries(derived))
    app.decorateRequest(name, {
      getter(this: FastifyRequest) {
        return of(this)
      },
    })
})
