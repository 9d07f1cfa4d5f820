export function percentile(values: number[], rank: number): number {
  const sorted = values.toSorted((a, b) => a - b)
  return sorted[Math.min(sorted.length - 1, Math.floor((sorted.length * rank) / 100))] ?? NaN
}

export const median = (values: number[]): number => percentile(values, 50)

export const whole = (value: number): string => Math.round(value).toLocaleString('en')
export const times = (value: number, base: number): string => `${(value / base).toFixed(2)}×`
export const percent = (value: number, base: number): string =>
  `${((100 * value) / base).toFixed(1)}%`
export const ms = (value: number): string =>
  Number.isNaN(value) ? 'none' : `${value.toFixed(value < 1 ? 3 : value < 100 ? 1 : 0)} ms`

/** Prints Markdown, ready for the docs. */
export function printTable(title: string, head: string[], rows: string[][]): void {
  const widths = head.map((_, at) =>
    Math.max(...[head, ...rows].map((row) => row[at]?.length ?? 0)),
  )
  const line = (row: string[]): string =>
    `| ${row.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join(' | ')} |`
  const rule = widths.map((width) => '-'.repeat(width))
  console.log(`\n${title}\n\n${[head, rule, ...rows].map(line).join('\n')}`)
}
