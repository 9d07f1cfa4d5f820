import { batch, computed, signal } from '@preact/signals'
import { useLayoutEffect } from 'preact/hooks'
import { titleBadge } from '../../shared/page.js'
import { outdate, tellQueries } from '../../shared/kept-queries.js'
import { isFollowing } from '../../shared/query.js'
import { formatNumber } from '../../shared/words.js'
import { lookForRelease } from '../device/worker.js'
import { expectedId, isResumed } from '../session.js'
import { patchChirp } from '../store/store.js'
import { SharedStream, type Report } from './shared-stream.js'

/** A page that was hidden for longer may have slept through news. */
const DOZE_MS = 30_000

/** A reader's first page waits this long for the stream. Loaded before it, the page would have to be loaded again. */
const JOIN_MS = 400

/** Whose stream has opened, or been waited for long enough. Null at first. */
const joinedAs = signal<number | undefined | null>(null)
export const isJoining = computed(() => joinedAs.value !== expectedId.value)
export const streamIsDown = signal(false)

/** Undefined until the stream has said. */
export const unread = signal<{ count: number; latest_id: number }>()

export const badgeFor = (count = 0): string =>
  count > 99 ? `${formatNumber(99)}+` : count ? formatNumber(count) : ''
unread.subscribe((now) => (titleBadge.value = badgeFor(now?.count)))

function hear(report: Report, isHolder: boolean) {
  switch (report.event) {
    case 'update': {
      const { stale, chirps } = report.data
      const marks = chirps.map(({ id }) => `marks:${id}` as const)
      return batch(() => {
        chirps.forEach(patchChirp)
        tellQueries({ ...report.data, stale: [...stale, ...marks] })
      })
    }
    case 'notifications':
      unread.value = report.data
      return
    case 'open':
      // The server may have restarted.
      if (isHolder) lookForRelease()
      streamIsDown.value = false
      isFollowing.value = true
      return outdate(['everything'], true)
    case 'down':
      // The site may have become members-only.
      if (!streamIsDown.value) outdate(['site'], true)
      streamIsDown.value = true
      isFollowing.value = false
  }
}

export function useUpdates(isAllowed: boolean): void {
  const id = expectedId.value
  useLayoutEffect(() => {
    if (!isAllowed || !isResumed.value) return
    const timer = setTimeout(() => (joinedAs.value = id), JOIN_MS)
    return () => clearTimeout(timer)
  }, [isAllowed, isResumed.value, id])
  useLayoutEffect(() => {
    if (!isAllowed) return
    const stream = new SharedStream(id, (report, isHolder) => {
      joinedAs.value = id
      hear(report, isHolder)
    })
    return () => {
      stream.leave()
      unread.value = undefined
      isFollowing.value = streamIsDown.value = false
    }
  }, [isAllowed, id])
}

let hiddenAt = Infinity
document.addEventListener('visibilitychange', () => {
  if (!document.hidden && Date.now() - hiddenAt > DOZE_MS) outdate(['everything'], true)
  hiddenAt = document.hidden ? Date.now() : Infinity
})
