import { buffer } from './body.js'
import { ApiError } from './errors.js'
import { requestedWait } from '../model/retry-after.js'

const MAX_REFUSAL_BYTES = 16_384

/** The error for a reply that is not a success. Only the start of its body is read. */
export async function readRefusal(response: Response, now: number): Promise<ApiError> {
  const start = await buffer(response, MAX_REFUSAL_BYTES, { truncate: true })
  return new ApiError(response, await start.text(), requestedWait(response.headers, now))
}
