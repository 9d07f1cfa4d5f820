import type { Sample } from '../../../model/stats.js'
import type { ChartSpec, Line } from './chart.js'

const MEGABYTE = 2 ** 20

const line = (label: string, colour: Line['colour'], read: Line['read']) => ({
  label,
  colour,
  read,
})

export const TRAFFIC: ChartSpec[] = [
  {
    title: 'Requests a second',
    floor: 10,
    lines: [
      line('Served', 'green', (it) => it.requests.served),
      line('Limited', 'amber', (it) => it.requests.limited),
      line('Shed', 'violet', (it) => it.requests.shed),
      line('Failed', 'red', (it) => it.requests.failed),
    ],
  },
  {
    title: 'Latency of served requests',
    unit: ' ms',
    floor: 10,
    lines: [
      line('p50', 'green', (it) => it.latency_ms.p50),
      line('p90', 'blue', (it) => it.latency_ms.p90),
      line('p99', 'amber', (it) => it.latency_ms.p99),
    ],
  },
]

export const CONNECTIONS: ChartSpec = {
  title: 'Connections',
  floor: 10,
  lines: [
    line('Open', 'blue', (it) => it.connections.open),
    line('Waiting', 'amber', (it) => it.connections.waiting),
    line('Refused', 'violet', (it) => it.connections.refused),
  ],
}

export const PROCESS: ChartSpec[] = [
  {
    title: 'CPU',
    unit: '%',
    floor: 100,
    lines: [line('In use', 'blue', (it) => it.cpu * 100)],
  },
  {
    title: 'Event-loop delay',
    unit: ' ms',
    floor: 20,
    lines: [line('Delay', 'blue', (it) => it.event_loop_delay_ms)],
  },
  {
    title: 'Memory',
    unit: ' MB',
    floor: 100,
    lines: [
      line('Resident', 'blue', (it) => it.rss_bytes / MEGABYTE),
      line('Heap', 'green', (it) => it.heap_bytes / MEGABYTE),
    ],
  },
]

export function gateChart(name: string): ChartSpec {
  const gate = (sample: Sample) => sample.gates.find((it) => it.name === name)
  return {
    title: `Gate: ${name}`,
    floor: 4,
    lines: [
      line('Limit', 'blue', (it) => gate(it)?.limit),
      line('Running', 'green', (it) => gate(it)?.running),
      line('Queued', 'amber', (it) => gate(it)?.queued),
    ],
  }
}
