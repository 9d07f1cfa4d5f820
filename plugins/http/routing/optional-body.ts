import type { FastifyRequest } from 'fastify'

/** A route's `preValidation` hook, for a body whose fields are all optional. */
export const optionalBody = async (request: FastifyRequest): Promise<void> =>
  void (request.body ??= {})
