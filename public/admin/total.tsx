import type { VNode } from 'preact'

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
      <dd>{count.toLocaleString()}</dd>
    </div>
  )
}
