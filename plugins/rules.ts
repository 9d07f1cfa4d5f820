import type { FastifyInstance, FastifyRequest } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import type { Config } from '../config.js'
import type { Db } from '../db/db.js'
import { installDefaultRules, listRules, MAX_RULES, saveRule } from '../db/limit-rules.js'
import { inRanges } from './addresses.js'
import { ACTIONS, DEFAULT_RULES } from './default-rules.js'
import limits, { type Identity, type Rule } from './limits/index.js'

/** The bucket of `--rate` and `--burst`. No stored rule can have its name. */
function overallRule({ rate, burst }: Config): Rule[] {
  if (!rate) return []
  const limit = Math.ceil(rate)
  const pace = { limit, window_seconds: limit / rate, burst }
  return [{ name: '--rate', match: '*', per: 'everyone', algorithm: 'token-bucket', ...pace }]
}

function identify({ claim }: FastifyRequest): Identity {
  const member = claim?.member
  return { user: member && String(member.id), premium: member?.isChirpyRed, exempt: claim?.exempt }
}

/** Stores a rule for every replica, or says in a sentence why not. */
export async function setRule(
  app: FastifyInstance,
  db: Db,
  rule: Rule,
): Promise<string | undefined> {
  const problem = app.limits.problem(rule)
  if (problem || (await saveRule(db, rule))) return problem
  return `There can be at most ${MAX_RULES} rules; remove one first`
}

/** Feeds the limits plugin with the rules in the database, as they change. */
export default fastifyPlugin(
  async (app) => {
    const { config } = app
    await app.register(limits, {
      rules: overallRule(config),
      identify,
      isExemptAddress:
        config.exemptAddresses.length > 0 ? inRanges(config.exemptAddresses) : undefined,
      actions: ACTIONS,
      redisUrl: config.limits ? config.redisUrl : undefined,
      onRefused(request, hit) {
        if (!hit.observed) request.limitedBy = hit.rule
        app.metrics.recordLimit(hit)
      },
    })
    if (config.role === 'static') return

    const { db, changes } = app.database
    await installDefaultRules(db, DEFAULT_RULES)
    if (!config.limits) return

    let started = 0
    let applied = 0
    const reload = async (): Promise<void> => {
      const turn = ++started
      const stored = await listRules(db)
      // Two reloads can finish out of order.
      if (turn < applied) return
      applied = turn
      app.limits.setRules([...stored, ...overallRule(config)])
    }
    changes.on('rules', reload)
    await reload()
  },
  { name: 'rules', dependencies: ['metrics'] },
)
