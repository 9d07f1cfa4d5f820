import type { FastifyInstance, FastifyRequest } from 'fastify'
import { IdParams, NoContent } from '../../../model/common.js'
import type { Access } from '../../auth/caller.js'

interface Toggle {
  /** What PUT does, and what DELETE does. */
  summaries: [on: string, off: string]
  access?: Access
}

/** Adds a PUT that turns something on and a DELETE that turns it off. Both can be repeated. */
export function addToggle(
  app: FastifyInstance,
  url: string,
  { summaries, access = 'member' }: Toggle,
  set: (request: FastifyRequest, id: number, on: boolean) => Promise<unknown>,
): void {
  for (const [at, method] of (['put', 'delete'] as const).entries()) {
    app[method]<{ Params: { id: number } }>(
      url,
      {
        config: { access, workload: 'database' },
        schema: { summary: summaries[at], params: IdParams, response: { 204: NoContent } },
      },
      async (request, reply) => {
        await set(request, request.params.id, method === 'put')
        return reply.code(204).send(null)
      },
    )
  }
}
