import { useEffect } from 'preact/hooks'
import type { Chirp } from '../../../model/chirps.js'
import { titleBadge } from '../../shared/page.js'
import { Store } from '../../shared/store.js'
import { noteDeletion, noteEdit, noteReply } from '../chirps/latest.js'
import { member, refreshSite } from '../session.js'
import { alertDesktop } from './desktop.js'
import { joinStream, type Report } from './shared-stream.js'

/** Each new chirp; undefined when the stream opens, since any number may have been missed. */
export const arrivals = new Store<Chirp | undefined>(undefined)

export const streamIsDown = new Store(false)

/** Undefined until the stream has said. */
export const unread = new Store<{ count: number; latest_id: number } | undefined>(undefined)

export const badgeFor = (count = 0): string => (count > 99 ? '99+' : String(count || ''))
unread.subscribe((now) => (titleBadge.value = badgeFor(now?.count)))

function hear(report: Report, isHolder: boolean) {
  if (report.event === 'chirp') {
    noteReply(report.data)
    arrivals.value = report.data
  } else if (report.event === 'edit') noteEdit(report.data)
  else if (report.event === 'delete') noteDeletion(report.data.id)
  else if (report.event === 'notifications') {
    if (isHolder && unread.value && report.data.count > unread.value.count) void alertDesktop()
    unread.value = report.data
  } else {
    // The site may have become members-only.
    if (report.event === 'down' && !streamIsDown.value) refreshSite()
    streamIsDown.value = report.event === 'down'
    if (report.event === 'open') arrivals.value = undefined
  }
}

export function useStream(isAllowed: boolean): void {
  useEffect(() => {
    if (!isAllowed) return
    const leave = joinStream(member.value?.id, hear)
    return () => {
      leave()
      unread.value = undefined
    }
  }, [isAllowed])
}
