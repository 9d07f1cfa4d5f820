import { signal } from '@preact/signals'
import { GaveUpError, ApiError } from '../../../client/index.js'
import { Complaint } from '../../shared/failure.js'
import { outdate } from '../../shared/kept-queries.js'
import { inPageLanguage, t } from '../../shared/words.js'
import { fetchWithProgress } from '../pictures/progress.js'
import { loadedWith } from './language.js'

/** It takes a call that fails to set this, since a site on the same machine needs no network. */
export const isOffline = signal(false)

export const offline = new Complaint(t('This needs a connection.'))
const START_MS = 5000
let hasHadAnswer = false

/** While offline, a call fails at once and is not tried again. */
export async function fetchOrGoOffline(url: string | URL, init: RequestInit): Promise<Response> {
  try {
    // The server notes the browser's own language, so that is replaced only where it has to be.
    const isAsItIs = !loadedWith || String(url).endsWith('/api/refresh')
    const response = await fetchWithProgress(url, isAsItIs ? init : inPageLanguage(init))
    hasHadAnswer = true
    if (isOffline.peek()) outdate(['everything'], true)
    isOffline.value = false
    return response
  } catch (error) {
    if (!(error instanceof TypeError)) throw error
    if (!navigator.onLine || !hasHadAnswer) isOffline.value = true
    throw isOffline.peek() ? offline : error
  }
}

/** Whether a call failed because the server was never heard from. */
export const isUnreached = (error: unknown): boolean =>
  error === offline || (error instanceof GaveUpError && !(error.cause instanceof ApiError))

setTimeout(() => hasHadAnswer || (isOffline.value = true), START_MS)
for (const change of ['online', 'offline']) addEventListener(change, () => outdate(['site'], true))
