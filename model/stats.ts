import { Type, type Static } from 'typebox'
import { Described, Integer, ListOf, Timestamp } from './common.js'

const Count = Type.Integer()

export const Outcomes = Type.Object({ served: Count, limited: Count, shed: Count, failed: Count })
export type Outcomes = Static<typeof Outcomes>

export const Sample = Described('One second', {
  time: Integer('Unix seconds'),
  requests: Outcomes,
  latency_ms: Described('Of served requests', {
    p50: Type.Number(),
    p90: Type.Number(),
    p99: Type.Number(),
  }),
  gates: Type.Array(
    Type.Object({ name: Type.String(), limit: Count, running: Count, queued: Count }),
  ),
  connections: Type.Object({
    open: Count,
    refused: Integer('Closed to protect the rest'),
    waiting: Integer('Requests held back from starting'),
  }),
  cpu: Type.Number({ description: '0 to 1' }),
  event_loop_delay_ms: Type.Number(),
  rss_bytes: Count,
  heap_bytes: Count,
})
export type Sample = Static<typeof Sample>

export const Backlog = Described('The site’s background jobs', {
  waiting: Integer('Due, and not yet begun'),
  retrying: Integer('Failed last time, and to be tried again'),
  failed: Integer('Given up in the last week'),
  oldest_wait_seconds: Count,
})
export type Backlog = Static<typeof Backlog>

const Ranking = Type.Array(Type.Object({ name: Type.String(), count: Count }))

export const Stats = Type.Object({
  replica: Type.String(),
  uptime_seconds: Count,
  visits: Count,
  totals: Outcomes,
  samples: ListOf(Sample, 'Up to five minutes, oldest first'),
  refused_rules: Ranking,
  observed_rules: Ranking,
  refused_callers: Ranking,
  jobs: Backlog,
  troubles: ListOf(
    Type.Object({ message: Type.String(), last_seen_at: Timestamp }),
    'What the operator has to mend, as seen in the last ten minutes, or for mail and sign-on the last day',
  ),
})
export type Stats = Static<typeof Stats>
