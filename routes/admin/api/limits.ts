import { Type } from 'typebox'
import { listRules, removeRule } from '../../../db/queries/site/limit-rules.js'
import { NoContent } from '../../../model/common.js'
import { LimitRule, RuleName, RuleSettings } from '../../../model/limits.js'
import { logged } from '../../../plugins/features/moderation/log.js'
import { badRequest, found } from '../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { setRule } from '../../../plugins/policy/stored-rules.js'

const config = { access: 'operator', workload: 'database' } as const
const params = Type.Object({ name: RuleName })

/** A rule may be sent back as it was listed, name and all. */
const Edit = Type.Object(
  { ...RuleSettings.properties, name: Type.Optional(RuleName) },
  { additionalProperties: false },
)

export default (async (app) => {
  app.get('/limits', {
    config,
    schema: { summary: 'List the rate-limit rules', response: { 200: Type.Array(LimitRule) } },
    handler: ({ db }) => listRules(db),
  })

  app.put('/limits/:name', {
    config,
    schema: {
      summary: 'Create or replace a rule',
      params,
      body: Edit,
      response: { 200: LimitRule },
    },
    handler: (request) =>
      logged(request, async (tx, log) => {
        const rule = { ...request.body, name: request.params.name }
        const problem = await setRule(app, tx, rule)
        if (problem) throw badRequest(problem, 'invalid_rule')
        log(`set the limit “${rule.name}” to ${rule.limit} for ${rule.match}`)
        return rule
      }),
  })

  app.delete('/limits/:name', {
    config,
    schema: { summary: 'Remove a rule', params, response: { 204: NoContent } },
    handler: (request) =>
      logged(request, async (tx, log) => {
        found('Rule', await removeRule(tx, request.params.name))
        log(`removed the limit “${request.params.name}”`)
      }),
  })
}) satisfies Routes
