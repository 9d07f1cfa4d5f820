import { Type } from 'typebox'
import { listRules, removeRule } from '../../../db/queries/site/limit-rules.js'
import { describeAllowance } from '../../../model/limit-words.js'
import { LimitRule, RuleName, RuleSettings } from '../../../model/limits.js'
import { phrase } from '../../../model/words.js'
import { found, invalid } from '../../../plugins/http/errors/http-error.js'
import { operation } from '../../../plugins/operations/operation.js'
import { setRule } from '../../../plugins/policy/stored-rules.js'
import { logged } from './_log.js'

const params = Type.Object({ name: RuleName })

export const allRules = operation({
  method: 'GET',
  summary: 'List the rate-limit rules',
  access: 'operator',
  reply: Type.Array(LimitRule),
  run: ({ db }) => listRules(db),
})

export const putRule = operation({
  method: 'PUT',
  summary: 'Create or replace a rule',
  access: 'operator',
  params,
  // A rule may be sent back as it was listed, name and all.
  body: Type.Object(
    { ...RuleSettings.properties, name: Type.Optional(RuleName) },
    { additionalProperties: false },
  ),
  reply: LimitRule,
  run: (context, rule) =>
    logged(context, async (tx, log) => {
      const problem = await setRule(context.server, tx, rule)
      // eslint-disable-next-line chirpy/translated-refusals -- the technical text of Limits stays in English
      if (problem) throw invalid(problem, 'invalid_rule')
      const terms = { name: rule.name, route: rule.match, allowance: describeAllowance(rule) }
      const lines = {
        enforce: phrase('{actor} set the limit “{name}” on {route} to {allowance}', terms),
        observe: phrase(
          '{actor} set the limit “{name}” on {route} to {allowance}, only observing',
          terms,
        ),
        off: phrase('{actor} set the limit “{name}” on {route} to {allowance}, turned off', terms),
      }
      log(lines[rule.mode ?? 'enforce'])
      return rule
    }),
})

export const deleteRule = operation({
  method: 'DELETE',
  summary: 'Remove a rule',
  access: 'operator',
  params,
  run: (context, { name }) =>
    logged(context, async (tx, log) => {
      found('Rule not found', await removeRule(tx, name))
      log(phrase('{actor} removed the limit “{name}”', { name }))
    }),
})
