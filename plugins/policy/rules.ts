import type { Config } from '../../config.js'
import { inRanges } from '../http/requests/addresses.js'
import { scopeOf } from '../http/scopes.js'
import limits, { type Rule } from '../limits/index.js'
import { LIMITED_EVENTS, TOOL_NAMES } from '../operations/context.js'
import { plugin } from '../runtime/plugin.js'
import { identify } from './standing.js'

/** The bucket of `--rate` and `--burst`. No stored rule can have its name. */
export function overallRule({ rate, burst }: Config): Rule[] {
  if (!rate) return []
  const limit = Math.ceil(rate)
  const pace = { limit, window_seconds: limit / rate, burst }
  return [{ name: '--rate', match: '*', per: 'everyone', algorithm: 'token-bucket', ...pace }]
}

/** The limits plugin, as Chirpy sets it up. */
export default plugin<{ siteId?: () => Promise<string> }>(
  'rules',
  ['scopes', 'metrics', 'admission'],
  async (app, { siteId }) => {
    const { config } = app
    await app.register(limits, {
      rules: overallRule(config),
      identify,
      identifyAt: 'onRequest',
      isExemptAddress:
        config.exemptAddresses.length > 0 ? inRanges(config.exemptAddresses) : undefined,
      actions: [...LIMITED_EVENTS, ...TOOL_NAMES.map((name) => `tool:${name}`)],
      resetHeader: (atMs, request) => scopeOf(request)?.resetHeader?.(atMs),
      onHold: (request, delayMs) => (request.deadline.at += delayMs),
      redisUrl: config.limits ? config.redisUrl : undefined,
      namespace: await siteId?.(),
      onRefused(request, hit) {
        if (!hit.observed) request.limitedBy = hit.rule
        app.metrics.recordLimit(hit)
      },
    })
  },
)
