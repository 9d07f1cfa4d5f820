/**
 * Reads a reply into memory and returns a copy that no longer depends on the connection.
 * A body over `maxBytes` is an error, or with `truncate` is cut short.
 */
export async function buffer(
  response: Response,
  maxBytes: number,
  { truncate = false } = {},
): Promise<Response> {
  if (!response.body || [204, 205, 304].includes(response.status)) return response
  const reader = (response.body as ReadableStream<Uint8Array<ArrayBuffer>>).getReader()
  const chunks = []
  let size = 0
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    chunks.push(chunk.value)
    size += chunk.value.length
    if (size <= maxBytes) continue
    await reader.cancel()
    if (!truncate) throw new RangeError(`The reply is larger than ${maxBytes} bytes`)
    break
  }
  const copy = new Response(new Blob(chunks).slice(0, maxBytes), response)
  return Object.defineProperties(copy, {
    url: { value: response.url },
    redirected: { value: response.redirected },
  })
}
