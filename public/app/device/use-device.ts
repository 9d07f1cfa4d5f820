import { useEffect } from 'preact/hooks'
import { isFollowing } from '../../shared/query.js'
import { unreadMessages } from '../audiences/queries.js'
import { outbox } from '../composing/outbox.js'
import { unread } from '../live/updates.js'
import { withUnsent } from './banner.js'
import { isOffline } from './network.js'
import { renewPush } from './push.js'
import { installWorker, setBadge } from './worker.js'

/** Keeps the worker, push, the icon's badge and the outbox going, for the member with this id. */
export function useDevice(id: number | undefined): void {
  const isOnline = !isOffline.value
  useEffect(() => {
    // A passer-by is spared the download of every page.
    if (id || matchMedia('(display-mode: standalone)').matches) installWorker()
    if (id && isOnline) renewPush()
  }, [id, isOnline])

  const count = id && unread.value && unread.value.count + unreadMessages()
  useEffect(() => void (count === undefined || setBadge(count)), [count])

  useEffect(() => {
    if (id && isOnline && outbox().length > 0) withUnsent((it) => it.sendUnsent())
  }, [id, isOnline, isFollowing.value, outbox().length])
}
