import { useEffect, useMemo } from 'preact/hooks'
import { api } from '../session.js'
import { unread } from './updates.js'

const IDS_A_CALL = 200

/** Runs `mark` as soon as the page is being looked at. Nobody asked for it, so it fails quietly. */
export function useWhenSeen(mark: () => Promise<void>, inputs: unknown[]): void {
  useEffect(() => {
    const run = () => document.hidden || void mark().catch(() => undefined)
    run()
    document.addEventListener('visibilitychange', run)
    return () => document.removeEventListener('visibilitychange', run)
  }, inputs)
}

/** Clears from the badge any of these chirps that is a mention or a reply. */
export function useMarkRead(chirpIds: number[]): void {
  const latestId = unread.value?.latest_id
  // An edit can make a mention of a chirp that has been marked already.
  const marked = useMemo(() => new Set<number>(), [latestId])
  useWhenSeen(async () => {
    const ids = latestId ? chirpIds.filter((id) => !marked.has(id)) : []
    while (ids.length > 0) {
      const some = ids.splice(0, IDS_A_CALL)
      await api.notifications.readChirps(some, { onRetry: () => undefined })
      for (const id of some) marked.add(id)
    }
  }, [latestId, chirpIds.join()])
}
