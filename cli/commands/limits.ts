import { program } from 'commander'
import type { Flags } from '../../config.js'
import type { Db } from '../../db/connection/handle.js'
import { installDefaultRules, listRules, removeRule } from '../../db/queries/site/limit-rules.js'
import { RuleName, RuleSettings, type LimitRule } from '../../model/limits.js'
import { Problem } from '../../model/problem.js'
import { inEnglish } from '../../model/words.js'
import { checker } from '../../plugins/http/requests/validation.js'
import { DEFAULT_RULES } from '../../plugins/policy/default-rules.js'
import { withDatabase, withPostgres } from '../local/database.js'
import { examples, localCommand } from '../options.js'
import { loadServiceConfig } from '../service/installed.js'

function withRules<Result>(flags: Flags, work: (db: Db) => Promise<Result>): Promise<Result> {
  return withDatabase(loadServiceConfig(flags), async (db) => {
    await installDefaultRules(db, DEFAULT_RULES)
    return work(db)
  })
}

/** A rule is checked against the routes, which only a built app knows. This one never listens. */
async function store(flags: Flags, rule: LimitRule): Promise<string | undefined> {
  const { buildApp } = await import('../../app.js')
  const { setRule } = await import('../../plugins/policy/stored-rules.js')
  const config = loadServiceConfig(flags)
  return withPostgres(config, async (databaseUrl) => {
    const unserved = { path: undefined, domain: undefined, limits: false }
    const app = await buildApp({
      ...config,
      ...unserved,
      role: 'api',
      logLevel: 'silent',
      databaseUrl,
    })
    return setRule(app, app.database.db, rule).finally(() => app.close())
  })
}

function cells(rule: LimitRule): string[] {
  const { name, match, per, algorithm, limit, window_seconds, ...options } = rule
  const pace = window_seconds ? `${limit} in ${window_seconds} s` : `${limit} at once`
  const others = Object.entries(options).map(([option, value]) => `${option} ${value}`)
  return [name, match, per, algorithm, pace, others.join(', ')]
}

async function list(flags: Flags & { json?: boolean }): Promise<void> {
  const rules = await withRules(flags, listRules)
  if (flags.json) return console.log(JSON.stringify(rules, null, 2))
  const rows = [['NAME', 'MATCH', 'PER', 'ALGORITHM', 'LIMIT', ''], ...rules.map(cells)]
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0))
  const lines = rows.map((row) => row.map((cell, at) => cell.padEnd(width(at))).join('  '))
  for (const line of lines) console.log(line.trimEnd())
}

async function set(name: string, json: string, flags: Flags): Promise<void> {
  if (checker(RuleName)(name))
    throw new Problem('A rule’s name is up to 40 lower-case letters, digits, dashes or underscores')
  const settings = parseObject(json)
  const misfit = checker(RuleSettings)(settings)
  const problem = misfit
    ? inEnglish(misfit)
    : await store(flags, { ...(settings as RuleSettings), name })
  if (problem) throw new Problem(problem)
  console.error(`Set ${name}`)
}

async function remove(name: string, flags: Flags): Promise<void> {
  if (!(await withRules(flags, (db) => removeRule(db, name)))) {
    throw new Problem(`There is no rule named ${name}; see chirpy limits list`)
  }
  console.error(`Removed ${name}`)
}

function parseObject(json: string): unknown {
  try {
    if (json.trim().startsWith('{')) return JSON.parse(json)
  } catch {
    // Reported below.
  }
  throw new Problem('The rule must be a JSON object, in quotes; see chirpy limits set --help')
}

const limits = program.command('limits').description('list and change rate-limit rules')
localCommand('list', 'list the rules', limits).option('--json', 'print JSON').action(list)
localCommand('set <name> <rule>', 'create or replace a rule, given as JSON', limits)
  .addHelpText(
    'after',
    examples(
      `chirpy limits set reads '{"match":"GET /api/chirps/:id","per":"ip","algorithm":"sliding-log","limit":5,"window_seconds":60}'`,
    ),
  )
  .action(set)
localCommand('remove <name>', 'remove a rule', limits).action(remove)
