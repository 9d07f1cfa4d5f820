import { randomUUID } from 'node:crypto'
import type { FastifyRequest, InjectOptions, LightMyRequestResponse } from 'fastify'
import { HttpError } from '../http-error.js'
import { HUNG_UP } from '../metrics/recorder.js'

const hungUp = new HttpError(HUNG_UP, 'hung_up', 'The caller has gone')

/** Makes a request of this server as the sender of `request`, for as long as that sender waits. */
export async function relay(
  { server: app, headers, ip, id, deadline }: FastifyRequest,
  call: InjectOptions,
): Promise<LightMyRequestResponse> {
  // An injected request has no socket to close, and ignores its `signal` once its body is read.
  const mark = randomUUID()
  const abandon = () => app.deadlines.expireWhere((it) => it.headers['x-relay'] === mark, hungUp)
  deadline.signal.throwIfAborted()
  deadline.signal.addEventListener('abort', abandon)
  try {
    const { authorization } = headers
    return await app.inject({
      ...call,
      headers: { ...call.headers, authorization, 'x-request-id': id, 'x-relay': mark },
      remoteAddress: ip,
    })
  } finally {
    deadline.signal.removeEventListener('abort', abandon)
  }
}
