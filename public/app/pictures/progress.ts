/** For a file that is being uploaded, what to tell of the share that has been sent. */
export const progressListeners = new WeakMap<object, (share: number) => void>()

/** `fetch` cannot say how much of a body has gone, so uploads go by XMLHttpRequest. */
export function fetchWithProgress(url: string | URL, init: RequestInit): Promise<Response> {
  const { body, signal } = init
  if (!(body instanceof FormData)) return fetch(url, init)
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest()
    request.open(init.method ?? 'POST', url)
    new Headers(init.headers).forEach((value, name) => request.setRequestHeader(name, value))
    request.upload.onprogress = ({ loaded, total }) =>
      progressListeners.get(body.get('file') as File)?.(loaded / total)
    request.onload = () => {
      const retryAfter = request.getResponseHeader('retry-after')
      resolve(
        new Response(request.responseText, {
          status: request.status,
          headers: retryAfter ? { 'retry-after': retryAfter } : {},
        }),
      )
    }
    // As `fetch` would report it.
    request.onerror = request.onabort = () => reject(new TypeError('The upload failed'))
    signal?.addEventListener('abort', () => request.abort())
    request.send(body)
  })
}
