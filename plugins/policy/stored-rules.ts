import type { FastifyInstance } from 'fastify'
import { unlessUnwritable } from '../../db/connection/faults.js'
import type { Db } from '../../db/connection/handle.js'
import {
  installDefaultRules,
  listRules,
  MAX_RULES,
  saveRule,
} from '../../db/queries/site/limit-rules.js'
import type { Rule } from '../limits/index.js'
import { plugin } from '../runtime/plugin.js'
import { DEFAULT_RULES } from './default-rules.js'
import { overallRule } from './rules.js'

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
export default plugin('stored-rules', ['database', 'rules'], async (app) => {
  const { config } = app
  const { db, changes } = app.database
  await installDefaultRules(db, DEFAULT_RULES).catch(unlessUnwritable)
  if (!config.limits) return

  let started = 0
  let applied = 0
  const reload = async (): Promise<void> => {
    const load = ++started
    const stored = await listRules(db)
    // Two reloads can finish out of order.
    if (load < applied) return
    applied = load
    // One can outlive its route, and must not keep the site from starting.
    const problems = stored.map((rule) => app.limits.problem(rule))
    const faults = stored.flatMap(({ name }, at) =>
      problems[at] ? `The rate limit ${name} does nothing: ${problems[at]}` : [],
    )
    if (faults.length > 0) app.warnings.report(faults.join('. '), 'rules')
    else app.warnings.clear('rules')
    app.limits.setRules([...stored.filter((_, at) => !problems[at]), ...overallRule(config)])
  }
  app.addHook('onReady', async () => {
    changes.on('rules', reload)
    await reload()
  })
})
