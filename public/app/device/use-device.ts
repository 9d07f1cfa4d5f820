import { useEffect } from 'preact/hooks'
import { isFollowing } from '../../shared/query.js'
import { unreadMessages } from '../audiences/queries.js'
import { outbox } from '../composing/draft.js'
import { unread } from '../live/updates.js'
import { fetchUnsent } from './banner.js'
import { isOffline } from './network.js'
import { installWorker, setBadge } from './worker.js'

const RESEND_MS = 10_000

/** Keeps the worker, push, the icon's badge and the outbox going, for the member with this id. */
export function useDevice(id: number | undefined): void {
  const isOnline = !isOffline.value
  useEffect(() => {
    // A passer-by is spared the download of every page.
    if (id || matchMedia('(display-mode: standalone)').matches) installWorker()
    if (id && isOnline && 'Notification' in window && Notification.permission === 'granted')
      import('./push.js').then(
        (it) => it.renewPush(),
        () => undefined,
      )
  }, [id, isOnline])

  const count = id && unread.value && unread.value.count + unreadMessages()
  useEffect(() => void (count === undefined || setBadge(count)), [count])

  useEffect(() => {
    if (!id) return
    const send = () =>
      outbox.peek().length > 0 &&
      fetchUnsent().then(
        (it) => it.sendUnsent(),
        () => undefined,
      )
    void send()
    // The tab that had them may have been closed.
    const timer = setInterval(() => void send(), RESEND_MS)
    return () => clearInterval(timer)
  }, [id, isOnline, isFollowing.value])
}
