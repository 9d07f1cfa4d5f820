import type { FastifyInstance } from 'fastify'
import { Counter, Gauge, Registry } from 'prom-client'
import { MAX_RULES } from '../../db/queries/site/limit-rules.js'
import { manifest } from '../../manifest.js'
import { surveyBackups } from '../backups/destinations.js'
import { measureDataDisks } from '../doctor/checks.js'
import { waitAtMost } from '../runtime/time-limit.js'

type Row = [label: string, value: number]

/** The other figures must come even while the database is away. */
const PATIENCE_MS = 1000

/** Labels are outcomes, gates, rules and places, all bounded. Callers are not, and are left to the console. */
export async function renderPrometheus(app: FastifyInstance): Promise<string> {
  const { metrics, shedding, jobs } = app
  const registry = new Registry()
  registry.registerMetric(metrics.durations)

  const add = (name: string, help: string, rows: number | Row[], label?: string): void => {
    const options = {
      name: `chirpy_${name}`,
      help,
      labelNames: label ? [label] : [],
      registers: [registry],
    }
    const metric = name.endsWith('_total') ? new Counter(options) : new Gauge(options)
    if (typeof rows === 'number') metric.inc(rows)
    else for (const [which, value] of rows) metric.inc({ [label ?? '']: which }, value)
  }
  const byRule = (ranking: typeof metrics.refusedRules): Row[] =>
    ranking.top(MAX_RULES).map(({ name, count }) => [name, count])
  const byGate = (figure: 'limit' | 'running' | 'queued'): Row[] =>
    [...shedding.gates].map(([name, gate]) => [name, gate[figure]])
  const connections = metrics.readConnections()
  const latest = metrics.samples.at(-1)
  const [{ backlog }, pushes] = [jobs, app.push.dispatcher.counts]

  add('requests_total', 'Requests by outcome', Object.entries(metrics.totals), 'outcome')
  add('limited_total', 'Requests that a rule refused', byRule(metrics.refusedRules), 'rule')
  add('observed_total', 'Requests that a rule would refuse', byRule(metrics.observedRules), 'rule')
  add('gate_limit', 'How much a gate lets run at once', byGate('limit'), 'gate')
  add('gate_running', 'Requests inside a gate', byGate('running'), 'gate')
  add('gate_queued', 'Requests waiting at a gate', byGate('queued'), 'gate')
  add('open_connections', 'Connections open', connections.open)
  add('refused_connections_total', 'Connections closed to protect the rest', connections.refused)
  add('intake_waiting', 'Requests held back from starting', connections.waiting)
  add('pressure_ratio', 'Share of strangers’ requests being shed', shedding.pressure)
  add('database_up', 'Whether the database answers', Number(shedding.healthy))
  add('open_streams', 'Readers of /api/stream', app.stream.size)
  add('visits', 'Pages served under /app', await app.visits.read())
  add('jobs_waiting', 'The site’s jobs that are due and not begun', backlog.waiting)
  add('jobs_oldest_wait_seconds', 'The longest that one has waited', backlog.oldest_wait_seconds)
  add('jobs_retrying', 'The site’s jobs that failed last time', backlog.retrying)
  add('jobs_failed', 'The site’s jobs given up in the last week', backlog.failed)
  add('job_runs_total', 'Runs of jobs here, by outcome', Object.entries(jobs.runs), 'outcome')
  add('pushes_total', 'Pushes from here, by outcome', Object.entries(pushes), 'outcome')
  add('cpu_ratio', 'CPU use', latest?.cpu ?? 0)
  add('event_loop_delay_seconds', 'Event-loop delay', (latest?.event_loop_delay_ms ?? 0) / 1000)
  add('resident_memory_bytes', 'Resident memory', process.memoryUsage.rss())
  add('heap_bytes', 'JavaScript heap in use', latest?.heap_bytes ?? 0)

  const surveying = surveyBackups(app.config, app.site.settings, app.database.db).catch(() => [])
  const backups = (await waitAtMost(PATIENCE_MS, surveying)) ?? []
  // With none yet it counts from 1970, so that a rule about age fires.
  const ages = backups.map(({ place, lastAt = 0 }): Row => [
    place,
    Math.max(0, Date.now() - lastAt) / 1000,
  ])
  const failures = backups.map(({ place, failure }): Row => [place, Number(!!failure)])
  const free = (await measureDataDisks(app.config, app.site.settings)).map((it): Row => [
    it.folder,
    it.freeBytes,
  ])
  add('backup_age_seconds', 'Since the newest backup', ages, 'place')
  add('backup_failing', 'Whether the last try failed', failures, 'place')
  add('disk_free_bytes', 'Free space for the data and its backups', free, 'folder')
  const endsAt = app.certificateEndsAt?.()
  if (endsAt !== undefined)
    add('certificate_expiry_timestamp_seconds', 'When the certificate ends, or 0', endsAt / 1000)
  add('build_info', 'This replica’s version', [[manifest.version, 1]], 'version')
  return registry.metrics()
}
