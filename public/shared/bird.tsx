import type { VNode } from 'preact'

const BODY = 'M9 50c4-4 5-9 5-18a17.5 17.5 0 1 1 17.5 18z'
const WINGS = [
  'M19 33h14c0 7-6 11-16 11 2-3 2-7 2-11z',
  'M20 34a7 7 0 0 0 14 0z',
  'M18 43l5-11 11 6z',
] as const
const CRESTS = [
  '',
  'M36 17c-1-6-6-9-12-9 1 3 2 6 2 9z',
  'M24 18l-2-8 6 3 3-7 4 7 5-3-1 8z',
  'M30 16a4.5 4.5 0 1 1 4 0z',
] as const

/** The logo's bird, without its background. */
export function Logo(): VNode {
  return (
    <svg viewBox="4 6 54 52" width="40" height="40" aria-hidden="true">
      <path d="M46 24l11 5-10 6z" fill="#f0703c" />
      <path d={BODY} fill="#ffcf3f" />
      <path d={WINGS[0]} fill="#d99a12" />
      <circle cx="39" cy="26.5" r="2.8" fill="#12332b" />
    </svg>
  )
}

export function BirdOutline(): VNode {
  return (
    <svg viewBox="0 6 64 52" width="72" height="58" class="icon" aria-hidden="true">
      <path d={`${BODY}M48 25l9 4-8 5M22 34h11c0 5-4 9-12 9M39 26v1`} />
    </svg>
  )
}

/** A bird of its own for each member. The golden angle keeps neighbouring ids' hues far apart. */
export function Avatar({ id, size = 44 }: { id: number; size?: number }): VNode {
  const hue = Math.round(id * 137.508) % 360
  const dark = `hsl(${hue} 55% 24%)`
  return (
    <svg viewBox="0 0 64 64" width={size} height={size} aria-hidden="true">
      <circle cx="32" cy="32" r="32" fill={`hsl(${hue + 30} 60% 87%)`} />
      <g transform="translate(3 4) scale(.9)">
        <path d={CRESTS[id % CRESTS.length]} fill={dark} />
        <path d="M46 24l11 5-10 6z" fill={dark} />
        <path d={BODY} fill={`hsl(${hue} 58% 54%)`} />
        <path d={WINGS[id % WINGS.length]} fill={dark} opacity=".45" />
        <circle cx="39" cy="27" r="4.5" fill="#fff" />
        <circle cx="40" cy="27" r="2.4" fill={dark} />
      </g>
    </svg>
  )
}
