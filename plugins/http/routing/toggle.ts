import type { FastifyRequest } from 'fastify'
import { IdParams, NoContent } from '../../../model/common.js'
import type { Access } from '../../auth/caller.js'
import type { Routes } from './index.js'

interface Toggle {
  /** What PUT does, and what DELETE does. */
  summaries: [on: string, off: string]
  access?: Access
}

/** A PUT that turns something on and a DELETE that turns it off. Both can be repeated. */
export function toggleRoutes(
  url: string,
  { summaries, access = 'member' }: Toggle,
  set: (request: FastifyRequest, id: number, on: boolean) => Promise<unknown>,
): Routes {
  return async (app) => {
    for (const [at, method] of (['put', 'delete'] as const).entries()) {
      app[method]<{ Params: { id: number } }>(url, {
        config: { access, workload: 'database' },
        schema: { summary: summaries[at], params: IdParams, response: { 204: NoContent } },
        handler: (request) => set(request, request.params.id, method === 'put'),
      })
    }
  }
}
