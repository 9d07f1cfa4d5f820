// Notes which chirps have been on the screen, and moves a list's marker over them.
import { useEffect, useMemo, useRef, useState } from 'preact/hooks'
import { memberId } from '../session.js'
import type { FeedListing, ListedChirp } from '../store/chirp-lists.js'
import { chirpOf } from '../store/store.js'
import { progressIn } from './progress.js'

const LOOK_MS = 300
const SAVE_MS = 1000
const RETRY_MS = 10_000
const MAX_SEEN = 20_000

/** By their ids, on any page. */
export const seen = new Set<number>()
memberId.subscribe(() => seen.clear())

/** Most of it, or a good part of the window, with no bar or dialog over that. */
function isOnScreen(row: Element): boolean {
  const { top, bottom, left, height } = row.getBoundingClientRect()
  const [from, to] = [Math.max(top, 0), Math.min(bottom, innerHeight)]
  const isEnough = to - from >= Math.min(0.6 * height, innerHeight / 3)
  return isEnough && row.contains(document.elementFromPoint(left + 20, (from + to) / 2))
}

/** Rows stand one below the other, so halving finds the first in the window without measuring them all. */
function* rowsInWindow(): Generator<HTMLElement> {
  const rows = [...document.querySelectorAll<HTMLElement>('.page [data-chirp]')]
  let [first, end] = [0, rows.length]
  while (first < end) {
    const middle = (first + end) >> 1
    if ((rows[middle]?.getBoundingClientRect().bottom ?? 0) > 0) end = middle
    else first = middle + 1
  }
  for (const row of rows.slice(first)) {
    if (row.getBoundingClientRect().top >= innerHeight) return
    yield row
  }
}

function look(): void {
  if (document.hidden) return
  if (seen.size > MAX_SEEN) seen.clear()
  for (const row of rowsInWindow()) {
    const id = Number(row.dataset.chirp)
    if (!seen.has(id) && isOnScreen(row)) seen.add(id)
  }
}

/** Keeps `seen` up to date, and calls `then` a few times a second. */
export function useLooking(then: () => void): void {
  const latest = useRef(then)
  latest.current = then
  useEffect(() => {
    const timer = setInterval(() => (look(), latest.current()), LOOK_MS)
    addEventListener('scroll', look, { capture: true, passive: true })
    return () => (clearInterval(timer), removeEventListener('scroll', look, true))
  }, [])
}

export interface Marker {
  readId: number
  /** What the server has stored, if that is further back. */
  savedId?: number
  unread: number
  /** Where the server stops counting. */
  most: number
  move: (id: number) => Promise<unknown>
}

function isRead({ chirpId, reposterId }: ListedChirp): boolean {
  const chirp = chirpOf(chirpId)
  return !chirp || seen.has(chirpId) || (reposterId ?? chirp.author_id) === memberId.value
}

/** Gives how many are still to be seen, or at most that many. */
export function useReading(listing: FeedListing, marker: Marker | undefined): number {
  const [left, setLeft] = useState(0)
  const sent = useMemo(() => ({ id: -1, quietUntil: 0 }), [listing])
  function save(isLeaving?: boolean) {
    if (!marker || !listing.data) return
    const { readId, unread, hasGap } = progressIn(
      listing.data,
      Math.max(marker.readId, sent.id),
      isRead,
    )
    setLeft(Math.max(unread.length, hasGap || listing.extent.bounds ? marker.unread : 0))
    if (readId <= Math.max(marker.savedId ?? marker.readId, sent.id)) return
    if (!isLeaving && performance.now() < sent.quietUntil) return
    Object.assign(sent, { id: readId, quietUntil: performance.now() + SAVE_MS })
    marker
      .move(readId)
      .catch(() => Object.assign(sent, { id: -1, quietUntil: performance.now() + RETRY_MS }))
  }
  useLooking(save)
  const latest = useRef(save)
  latest.current = save
  useEffect(() => () => latest.current(true), [])

  // New chirps, and the reader's own progress, leave the line where it was on arrival.
  if (marker) listing.extent.leftOff ??= { id: marker.readId, hasLine: marker.unread > 0 }
  return left
}

export async function markAllRead(listing: FeedListing, marker: Marker): Promise<void> {
  await listing.showNewest()
  await marker.move(listing.data?.items[0]?.id ?? 0)
}

export const afterDrawing = (): Promise<unknown> => new Promise(requestAnimationFrame)

/** Loads what follows the marker, and scrolls to the line. */
export async function goToLine(
  listing: FeedListing,
  { readId }: Marker,
  block: ScrollLogicalPosition,
  limit?: number,
): Promise<void> {
  listing.extent.leftOff = { id: readId, hasLine: true }
  await listing.showAbove(readId, 1, limit)
  await afterDrawing()
  document.querySelector('.left-off.line')?.scrollIntoView({ block })
}
