import { useEffect } from 'preact/hooks'
import type { Chirp } from '../../../model/chirps.js'
import { Store } from '../../shared/store.js'
import { api } from '../session.js'
import { noteDeletion, noteReply } from './latest.js'

/** Each new chirp; undefined when the stream opens, since any number may have been missed. */
export const arrivals = new Store<Chirp | undefined>(undefined)

export const streamIsDown = new Store(false)

async function follow(signal: AbortSignal) {
  const events = api.stream({
    signal,
    onOpen() {
      streamIsDown.value = false
      arrivals.value = undefined
    },
    onRetry: ({ attempt }) => (streamIsDown.value = attempt > 1),
  })
  for await (const { event, data } of events) {
    if (event === 'delete') {
      noteDeletion(data.id)
    } else {
      noteReply(data)
      arrivals.value = data
    }
  }
}

/** Only while the tab is visible: over HTTP/1.1 a browser has six connections for all its tabs. */
export function useStream(): void {
  useEffect(() => {
    let connection: AbortController | undefined
    function reconnect() {
      connection?.abort()
      if (document.hidden) return
      connection = new AbortController()
      follow(connection.signal).catch(() => (streamIsDown.value = true))
    }
    reconnect()
    document.addEventListener('visibilitychange', reconnect)
    return () => {
      document.removeEventListener('visibilitychange', reconnect)
      connection?.abort()
    }
  }, [])
}
