// Where each entry in the browser's history was left, so that Back finds the place again, after a reload too.
import type { PageQuery } from '../../model/common.js'
import { inTab } from './storage.js'

const STORED = 'chirpy.visits'
const MAX_VISITS = 100
/** How long a page that is still loading may take to reach its place. */
const SETTLE_MS = 10_000

/** How much of a list has been read. */
export interface Extent {
  count: number
  bounds?: Pick<PageQuery, 'since_id' | 'max_id'>
  /** For a list with a marker: where that was on arrival, and whether a line shows it. */
  leftOff?: { id: number; hasLine: boolean }
  /** Whether newer pages are to be added one at a time. */
  isReadInOrder?: boolean
}

interface Visit {
  /** Unset until the page is first left. */
  scrolled?: number
  /** The first row on the screen. Those above it may have changed by the time of the return. */
  anchor?: { place: string; top: number }
  /** The link that it was left by. */
  exit?: { href: string; nth: number }
  lists: Partial<Record<string, Extent>>
}

const visits = new Map(inTab.recall<[string, Visit][]>(STORED))

export function visitOf(key: string): Visit {
  const visit = visits.get(key) ?? { lists: {} }
  visits.delete(key)
  visits.set(key, visit)
  const [oldest = key] = visits.keys()
  if (visits.size > MAX_VISITS) visits.delete(oldest)
  return visit
}

export function saveVisits(): void {
  // A page that was left at its top has no place to keep, and loads afresh.
  const placed = [...visits].filter(([, visit]) => visit.scrolled)
  inTab.remember(STORED, placed.length > 0 ? placed : undefined)
}

export function forgetVisits(): void {
  visits.clear()
  saveVisits()
}

const rows = () => [...document.querySelectorAll<HTMLElement>('.page [data-place]')]
const linksTo = (href: string) =>
  [...document.querySelectorAll<HTMLAnchorElement>('main a')].filter((link) => link.href === href)

export function notePlace(key: string, link?: HTMLAnchorElement): void {
  const row = scrollY > 0 ? rows().find((it) => it.getBoundingClientRect().bottom > 0) : undefined
  Object.assign(visitOf(key), {
    scrolled: scrollY,
    anchor: row && { place: row.dataset.place, top: row.getBoundingClientRect().top },
    exit: link && { href: link.href, nth: linksTo(link.href).indexOf(link) },
  })
}

/** Gives the keyboard back to the link that the page was left by. False if there is none. */
export function focusExit(key: string): boolean {
  const { exit } = visitOf(key)
  const link = exit && linksTo(exit.href)[exit.nth]
  link?.focus({ preventScroll: true })
  return !!link
}

let stopReturning = (): void => undefined

/** Holds the page at its place while it grows, until the reader moves. */
export function returnToPlace(key: string): void {
  stopReturning()
  const { scrolled = 0, anchor } = visitOf(key)
  if (scrolled === 0) return scrollTo(0, 0)
  let reached: { scrollY: number; height: number } | undefined
  const observer = new ResizeObserver(() => {
    const row = rows().find((it) => it.dataset.place === anchor?.place)
    scrollTo(0, row && anchor ? scrollY + row.getBoundingClientRect().top - anchor.top : scrolled)
    reached = { scrollY, height: document.body.offsetHeight }
  })
  const listening = new AbortController()
  const { signal } = listening
  const timer = setTimeout(() => stopReturning(), SETTLE_MS)
  stopReturning = () => {
    observer.disconnect()
    listening.abort()
    clearTimeout(timer)
  }
  observer.observe(document.body)
  for (const input of ['pointerdown', 'keydown', 'wheel'])
    addEventListener(input, stopReturning, { signal, passive: true })
  const isMoved = () =>
    reached?.height === document.body.offsetHeight && reached.scrollY !== scrollY
  addEventListener('scroll', () => isMoved() && stopReturning(), { signal })
}
