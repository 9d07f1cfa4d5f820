import type { VNode } from 'preact'
import { formatNumber } from '../shared/words.js'

type TotalProps = { label: string; colour: string; count: number }

export function Total({ label, colour, count }: TotalProps): VNode {
  return (
    <div class={`card ${colour}`}>
      <dt>{label}</dt>
      <dd>{formatNumber(count)}</dd>
    </div>
  )
}
