import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import uPlot from 'uplot'
import type { Sample } from '../../../model/stats.js'

const MIN_SPAN_SECONDS = 60

export interface Line {
  label: string
  /** Names a custom property and a class in admin.css. */
  colour: 'green' | 'amber' | 'violet' | 'red' | 'blue'
  read: (sample: Sample) => number | undefined
}

export interface ChartSpec {
  title: string
  unit?: string
  /** The least that the top of the scale may be, so that an idle server draws a flat line. */
  floor: number
  lines: Line[]
}

const figure = new Intl.NumberFormat(undefined, {
  notation: 'compact',
  maximumSignificantDigits: 3,
})
const clock = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium', hourCycle: 'h23' })

/** The legend reads the newest sample, or the one under the pointer. */
export function Chart({ spec, samples }: { spec: ChartSpec; samples: Sample[] }): VNode {
  const box = useRef<HTMLDivElement>(null)
  const plot = useRef<uPlot>(null)
  const [pointedAt, setPointedAt] = useState<number>()

  useLayoutEffect(() => {
    const element = box.current
    if (!element) return
    const size = () => ({ width: element.clientWidth, height: element.clientHeight })
    const chart = new uPlot({ ...size(), ...options(spec, setPointedAt) }, [], element)
    const observer = new ResizeObserver(() => chart.setSize(size()))
    observer.observe(element)
    plot.current = chart
    return () => {
      observer.disconnect()
      chart.destroy()
    }
  }, [])

  useLayoutEffect(() => {
    const values = backToFront(spec).map((line) => samples.map((it) => line.read(it) ?? null))
    plot.current?.setData([samples.map((it) => it.time), ...values])
  }, [samples])

  const shown = samples.at(pointedAt ?? -1)
  return (
    <section class="card stack tight" aria-label={spec.title}>
      <h2>{spec.title}</h2>
      <dl class="legend">
        {spec.lines.map(({ label, colour, read }) => (
          <div key={label} class={colour}>
            <dt>{label}</dt>
            <dd>
              {figure.format((shown && read(shown)) ?? 0)}
              {spec.unit}
            </dd>
          </div>
        ))}
      </dl>
      <div class="plot" ref={box} role="img" aria-label={`${spec.title}, over time`} />
    </section>
  )
}

// uPlot calls these at each draw, so a change of theme shows with the next sample.
const paint =
  (name: string, alpha = '') =>
  (chart: uPlot) =>
    getComputedStyle(chart.root).getPropertyValue(`--${name}`) + alpha

/** The first line is drawn last, on top: an idle server shows as serving nothing, not as failing. */
const backToFront = ({ lines }: ChartSpec) => [...lines].reverse()

function options(spec: ChartSpec, onPoint: (index: number | undefined) => void) {
  const axis = {
    stroke: paint('soft'),
    font: '11px Inter, system-ui, sans-serif',
    ticks: { show: false },
  }
  return {
    legend: { show: false },
    cursor: { y: false, drag: { x: false }, points: { show: false } },
    hooks: { setCursor: [(chart) => onPoint(chart.cursor.idx ?? undefined)] },
    padding: [8, 24, 0, 0],
    scales: {
      x: { range: (_, first, last) => [Math.min(first, last - MIN_SPAN_SECONDS), last] },
      y: { range: (_, __, most) => [0, Math.max(spec.floor, most * 1.1)] },
    },
    axes: [
      {
        ...axis,
        size: 24,
        space: 90,
        grid: { show: false },
        values: (_, times) => times.map((it) => clock.format(it * 1000)),
      },
      {
        ...axis,
        size: 40,
        grid: { stroke: paint('line'), width: 1 },
        values: (_, values) => values.map((it) => figure.format(it)),
      },
    ],
    series: [
      {},
      ...backToFront(spec).map(({ colour }) => ({
        stroke: paint(colour),
        fill: paint(colour, '14'),
        width: 2,
        points: { show: false },
      })),
    ],
  } satisfies Partial<uPlot.Options>
}
