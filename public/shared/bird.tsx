import type { VNode } from 'preact'
import { apiOrigin } from './origin.js'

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

const GROUNDS = [
  '#d7352b',
  '#ffd84d',
  '#173f8f',
  '#9fe3c2',
  '#7b2fa8',
  '#ff9b3d',
  '#0f6b45',
  '#ffc4dc',
  '#23272b',
  '#74c8ff',
  '#8a5a2b',
]
/** For dark grounds, and for light ones. */
const PLUMAGE = [
  ['#fff', '#ffe066', '#9be7ff', '#ffb3c7', '#b8f27c', '#ffb367', '#d7c2ff'],
  ['#20262b', '#c2262e', '#1c54c9', '#0d7a4f', '#8430b5', '#7a4a21', '#c81e7a'],
] as const

type AvatarProps = { id: number; avatar_url?: string | null; size?: number }

/** A member's picture, or else a bird of their own. Ground, colour, crest and wing have periods with no common factor. */
export function Avatar({ id, avatar_url, size = 44 }: AvatarProps): VNode {
  const box = { class: 'avatar', width: size, height: size }
  if (avatar_url) return <img {...box} src={apiOrigin + avatar_url} alt="" loading="lazy" />

  const ground = id % GROUNDS.length
  const colours = PLUMAGE[ground % 2] ?? PLUMAGE[0]
  const [colour, trim] = [id, id + 3].map((at) => colours[at % colours.length])
  const facing = id % 5 < 2 ? 'translate(61 4) scale(-.9 .9)' : 'translate(3 4) scale(.9)'
  return (
    <svg {...box} viewBox="0 0 64 64" aria-hidden="true">
      <circle cx="32" cy="32" r="32" fill={GROUNDS[ground]} />
      <g transform={facing}>
        <path d={`${CRESTS[id % CRESTS.length]}M46 24l11 5-10 6z`} fill={trim} />
        <path d={BODY} fill={colour} />
        <path d={WINGS[id % WINGS.length]} fill={GROUNDS[ground]} />
        <circle cx="39" cy="27" r="4.5" fill="#fff" />
        <circle cx="40" cy="27" r="2.4" fill="#16241f" />
      </g>
    </svg>
  )
}
