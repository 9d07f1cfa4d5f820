import { Type, type Static } from 'typebox'
import { Between, TextUpTo } from './common.js'

const Amount = (description: string) => Between(1, 1e9, description)

export const RuleName = Type.String({
  pattern: '^[a-z0-9][a-z0-9_-]{0,39}$',
  description: 'up to 40 lower-case letters, digits, dashes or underscores',
})

export const RuleSettings = Type.Object(
  {
    match: TextUpTo(200, 'A route, a prefix ending in `*`, `tool:<name>` or `event:<name>`'),
    per: Type.Enum(['ip', 'user', 'everyone']),
    algorithm: Type.Enum([
      'fixed-window',
      'sliding-window',
      'sliding-log',
      'token-bucket',
      'leaky-bucket',
      'concurrency',
    ]),
    limit: Amount('Allowed in one window, or in flight'),
    window_seconds: Type.Optional(Type.Number({ minimum: 0.001, maximum: 31 * 86_400 })),
    burst: Type.Optional(Amount('A token bucket’s size or a leaky bucket’s queue')),
    cost: Type.Optional(Amount('What one request uses up; default 1')),
    premium_limit: Type.Optional(Amount('The limit for Chirpy Red members')),
    mode: Type.Optional(Type.Enum(['enforce', 'observe', 'off'])),
  },
  // A misspelt field would otherwise leave a rule weaker or stricter than its author meant.
  { additionalProperties: false },
)
export type RuleSettings = Static<typeof RuleSettings>

export const LimitRule = Type.Object({ name: RuleName, ...RuleSettings.properties })
export type LimitRule = Static<typeof LimitRule>
