import { matcher, NOT_FOUND, unknownPath, type Target } from './matching.js'
import { quotaOf, type Quota } from './quota.js'
import type { Rule } from './types.js'
import { settingsProblem } from './validation.js'

export interface ActiveRule {
  per: Rule['per']
  matches: (target: Target) => boolean
  standard: Quota
  premium: Quota
}

const activate = (rule: Rule): ActiveRule => ({
  per: rule.per,
  matches: matcher(rule.match),
  standard: quotaOf(rule),
  premium: quotaOf(rule, rule.premium_limit),
})

const quotasOf = (rules: ActiveRule[]) => rules.flatMap((rule) => [rule.standard, rule.premium])

/** The rules in force, and which of them apply to what. */
export class Rulebook {
  private rules: ActiveRule[] = []
  private readonly targets: Target[]
  /** By pattern, then method: bounded by the app's routes. */
  private readonly byRoute = new Map<string, Record<string, ActiveRule[]>>()

  constructor(actions: string[]) {
    this.targets = [NOT_FOUND, ...actions.map((name): Target => ({ kind: 'action', name }))]
  }

  get isEmpty(): boolean {
    return this.rules.length === 0
  }

  addRoute(method: string, pattern: string): void {
    this.targets.push({ kind: 'route', method, name: pattern })
  }

  /** Returns the quotas that are no longer in use. */
  replace(rules: Rule[]): Quota[] {
    const names = new Set<string>()
    for (const rule of rules) {
      const problem = names.has(rule.name) ? 'its name is used twice' : settingsProblem(rule)
      if (problem) throw new Error(`Bad rate limit ${JSON.stringify(rule.name)}: ${problem}`)
      names.add(rule.name)
    }
    const before = quotasOf(this.rules)
    this.rules = rules.filter((rule) => rule.mode !== 'off').map(activate)
    this.byRoute.clear()
    const kept = new Set(quotasOf(this.rules).map((quota) => quota.id))
    return before.filter((quota) => !kept.has(quota.id))
  }

  problem(rule: Rule): string | undefined {
    const problem = settingsProblem(rule)
    if (problem || rule.match === '*' || this.targets.some(matcher(rule.match))) return problem
    return `${JSON.stringify(rule.match)} matches no route or action`
  }

  forRoute(method: string, pattern: string): ActiveRule[] {
    let byMethod = this.byRoute.get(pattern)
    if (!byMethod) this.byRoute.set(pattern, (byMethod = {}))
    return (byMethod[method] ??= this.matching({ kind: 'route', method, name: pattern }))
  }

  forUnknownPath(method: string, url: string): ActiveRule[] {
    return this.matching(unknownPath(method, url))
  }

  forAction(name: string): ActiveRule[] {
    return this.matching({ kind: 'action', name })
  }

  private matching(target: Target): ActiveRule[] {
    return this.rules.filter((rule) => rule.matches(target))
  }
}
