import type { VNode } from 'preact'
import { formatNumber } from '../shared/words.js'

export function Total({
  label,
  colour,
  count,
}: {
  label: string
  colour: string
  count: number
}): VNode {
  return (
    <div class={`card ${colour}`}>
      <dt>{label}</dt>
      <dd>{formatNumber(count)}</dd>
    </div>
  )
}
