import type { FastifyInstance } from 'fastify'
import { plugin } from '../../runtime/plugin.js'
import { countVisits } from '../../site/visits.js'

/** A static server has no database, and reports its visits to the API. */
function reporter(app: FastifyInstance): (count: number) => Promise<void> {
  const origin = app.config.visitsUrl ?? app.config.apiUrl
  let warned = false
  return async (count) => {
    if (!origin) return
    const [body, signal] = [JSON.stringify({ count }), AbortSignal.timeout(2000)]
    const response = await fetch(`${origin}/api/visits`, { method: 'POST', body, signal })
    await response.body?.cancel()
    if (response.status === 403 && !warned) {
      warned = true
      app.log.warn(
        `${origin} refuses this server's visit counts; add its address to TRUST_PROXY there`,
      )
    }
    if (!response.ok) throw new Error(`Status ${response.status}`)
  }
}

export default plugin('visits', [], async (app) => countVisits(app, reporter(app)))
