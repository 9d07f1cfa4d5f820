import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Stats } from '../../../model/stats.js'
import { Choice } from '../../shared/fields.js'
import { ActionButton, Problem } from '../../shared/form.js'
import { Page, Section } from '../../shared/page.js'
import { useOnce } from '../../shared/query.js'
import { Ago } from '../../shared/time.js'
import { t } from '../../shared/words.js'
import { operator } from '../api.js'
import { Chart, type ChartSpec } from '../metrics/chart.js'
import { CONNECTIONS, gateChart, PROCESS, TRAFFIC } from '../metrics/charts.js'
import { useReadings } from '../metrics/replicas.js'
import { Total } from '../total.js'

export function MetricsPage(): VNode {
  const { replicas, problem } = useReadings()
  const [chosen, choose] = useState('')
  const stats = replicas.find((it) => it.replica === chosen) ?? replicas[0]
  const picker = stats && replicas.length > 1 && (
    <Choice
      name="replica"
      label={t('Replica')}
      options={Object.fromEntries(replicas.map((it) => [it.replica, it.replica]))}
      value={stats.replica}
      onChoose={choose}
    />
  )
  return (
    <Page title={t('Welcome, Chirpy Admin')} actions={picker}>
      <div class="stack" lang="en" dir="ltr">
        {problem && <Problem text={`These figures are not up to date. ${problem}`} />}
        {stats ? <Dashboard key={stats.replica} stats={stats} /> : <p class="loading">Loading…</p>}
      </div>
    </Page>
  )
}

function describeDuration(seconds: number) {
  if (seconds < 120) return `${seconds} s`
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`
  const hours = Math.floor(seconds / 3600)
  return hours < 48 ? `${hours} h` : `${Math.floor(hours / 24)} days`
}

function Dashboard({ stats }: { stats: Stats }) {
  const { samples, totals } = stats
  const gates = samples.at(-1)?.gates.map((gate) => gateChart(gate.name)) ?? []
  const draw = (spec: ChartSpec) => <Chart key={spec.title} spec={spec} samples={samples} />
  return (
    <>
      {stats.troubles.map(({ message, last_seen_at }) => (
        <p key={message} class="problem" role="alert">
          <strong>{message}.</strong> Last seen <Ago at={last_seen_at} />.
        </p>
      ))}
      <div class="row">
        <p>{`Chirpy has been visited ${stats.visits} times!`}</p>
        <ActionButton class="quiet" action={() => operator.resetVisits()}>
          Reset the count
        </ActionButton>
        <p class="soft replica">
          Replica <strong>{stats.replica}</strong> · up {describeDuration(stats.uptime_seconds)}
        </p>
      </div>
      <dl class="totals">
        <Total label="Served" colour="green" count={totals.served} />
        <Total label="Limited (429)" colour="amber" count={totals.limited} />
        <Total label="Shed (503)" colour="violet" count={totals.shed} />
        <Total label="Failed" colour="red" count={totals.failed} />
      </dl>
      <div class="panels large">{TRAFFIC.map(draw)}</div>
      <div class="panels">{[CONNECTIONS, ...gates].map(draw)}</div>
      <div class="panels">{PROCESS.map(draw)}</div>
      <div class="panels">
        <Counts title="Rules that refused most" entries={stats.refused_rules} />
        <Counts title="Callers refused most" entries={stats.refused_callers} />
        <Counts title="Would refuse, if enforced" entries={stats.observed_rules} />
        <Counts title="Background jobs" entries={describeJobs(stats.jobs)} />
      </div>
    </>
  )
}

function describeJobs({ waiting, retrying, failed, oldest_wait_seconds }: Stats['jobs']) {
  const wait = waiting ? `, for up to ${describeDuration(oldest_wait_seconds)}` : ''
  return [
    { name: `Waiting${wait}`, count: waiting },
    { name: 'To be tried again', count: retrying },
    { name: 'Given up this week', count: failed },
  ]
}

/** The limiter knows a member as `user:3`, and their scripts and apps as `user:3:tokens`. */
function Caller({ name }: { name: string }) {
  const [, id, tokens] = name.split(':')
  const only = { since_id: Number(id) - 1, max_id: Number(id) + 1 }
  const handle = useOnce(() => operator.users.list(only)).value.data?.items[0]?.handle
  return (
    <a href={`/admin/members?q=${handle ?? id}`}>
      {handle ? `@${handle}` : `Member ${id}`}
      {tokens && '’s scripts and apps'}
    </a>
  )
}

function Counts({ title, entries }: { title: string; entries: Stats['refused_rules'] }) {
  return (
    <Section title={title}>
      {entries.length === 0 && <p class="soft">None so far.</p>}
      <ol class="stack tight">
        {entries.map(({ name, count }) => (
          <li key={name} class="row">
            <span class="grow">{name.startsWith('user:') ? <Caller name={name} /> : name}</span>{' '}
            <strong>{count.toLocaleString()}</strong>
          </li>
        ))}
      </ol>
    </Section>
  )
}
