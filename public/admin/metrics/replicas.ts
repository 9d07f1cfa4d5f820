import { signal } from '@preact/signals'
import { useEffect } from 'preact/hooks'
import type { Stats } from '../../../model/stats.js'
import { explain } from '../../shared/failure.js'
import { operator } from '../api.js'

const POLL_MS = 1000
const TIMEOUT_MS = 5000
const HISTORY_SECONDS = 300
/** A replica that has not answered for this long, while others have, has stopped. */
const SILENCE_MS = 60_000
const MAX_REPLICAS = 64

export interface Replica extends Stats {
  heardAt: number
  /** Asking for the samples after this second leaves no gap in this replica's history. */
  completeTo: number
}

interface Readings {
  /** In the order first heard. Behind a balancer, any of them may answer any request. */
  replicas: Replica[]
  problem?: string
}

const readings = signal<Readings>({ replicas: [] })

function absorb(replicas: Replica[], stats: Stats, since: number, now: number): Replica[] {
  const known = replicas.find((it) => it.replica === stats.replica)
  const byTime = new Map([...(known?.samples ?? []), ...stats.samples].map((it) => [it.time, it]))
  const newest = Math.max(0, ...byTime.keys())
  const samples = [...byTime.values()]
    .filter((it) => it.time > newest - HISTORY_SECONDS)
    .sort((a, b) => a.time - b.time)
  const heard = { ...stats, samples, heardAt: now, completeTo: known || !since ? newest : 0 }
  const all = known ? replicas.map((it) => (it === known ? heard : it)) : [...replicas, heard]
  return all.filter((it) => now - it.heardAt < SILENCE_MS).slice(-MAX_REPLICAS)
}

async function poll(signal: AbortSignal) {
  const { replicas } = readings.value
  const since = replicas.length ? Math.min(...replicas.map((it) => it.completeTo)) : 0
  try {
    const options = { signal, attempts: 1, timeout: TIMEOUT_MS }
    const stats = await operator.stats({ since: since || undefined }, options)
    readings.value = { replicas: absorb(replicas, stats, since, Date.now()) }
  } catch (error) {
    if (!signal.aborted) readings.value = { replicas, problem: explain(error) }
  }
}

/** Polls one request at a time, so that a struggling server is never asked more often. */
export function useReadings(): Readings {
  useEffect(() => {
    const leaving = new AbortController()
    void (async () => {
      while (!leaving.signal.aborted) {
        if (!document.hidden) await poll(leaving.signal)
        await new Promise((resolve) => setTimeout(resolve, POLL_MS))
      }
    })()
    return () => leaving.abort()
  }, [])
  return readings.value
}
