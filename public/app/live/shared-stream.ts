// Over HTTP/1.1 a browser has six connections for all its tabs, so one tab holds the stream and tells
// the rest. They choose it by asking each other, since Web Locks are withheld over plain HTTP.
import type { ExtraStreamEvent, StreamEvent } from '../../../client/index.js'
import { api } from '../session.js'

export type Report = StreamEvent | ExtraStreamEvent | { event: 'open' | 'down' }

type Message =
  | { kind: 'report'; report: Report }
  /** `rank` settles it when two tabs hold a stream. `count` is the last of its kind, for a new tab. */
  | { kind: 'holding'; rank: number; count?: Report }
  | { kind: 'asking' | 'leaving' }

const ANSWER_MS = 150
/** A holder that crashes, or is frozen, says nothing. */
const ASK_EVERY_MS = 20_000
const MAX_BACKOFF_MS = 4000

/** Calls `hear` with all that happens on the stream, whichever tab holds it. Returns a way to stop. */
export function joinStream(
  memberId: number | undefined,
  hear: (report: Report, isHolder: boolean) => void,
): () => void {
  const channel = new BroadcastChannel(`chirpy.stream.${memberId}`)
  const say = (message: Message) => channel.postMessage(message)
  const rank = Math.random()
  let own: { connection: AbortController; isOpen: boolean } | undefined
  let count: Report | undefined
  let takeover: number | undefined
  let isInformed = false

  function letGo() {
    clearTimeout(takeover)
    own?.connection.abort()
    own = undefined
  }

  function pass(report: Report) {
    if (report.event === 'notifications') count = report
    hear(report, true)
    say({ kind: 'report', report })
  }

  async function hold() {
    letGo()
    const held = (own = { connection: new AbortController(), isOpen: false as boolean })
    const events = api.stream({
      signal: held.connection.signal,
      extras: { edits: true, notifications: memberId !== undefined },
      maxBackoff: MAX_BACKOFF_MS,
      onOpen() {
        held.isOpen = isInformed = true
        say({ kind: 'holding', rank })
        pass({ event: 'open' })
      },
      onRetry({ attempt }) {
        held.isOpen = false
        if (attempt > 1) pass({ event: 'down' })
      },
    })
    try {
      for await (const event of events) pass(event)
    } catch {
      if (own !== held) return
      own = undefined
      hear({ event: 'down' }, true)
    }
  }

  /** Takes the stream, unless another tab answers that it has it open. */
  function ask() {
    if (own?.isOpen) return
    say({ kind: 'asking' })
    clearTimeout(takeover)
    takeover = setTimeout(() => void hold(), ANSWER_MS)
  }

  channel.onmessage = ({ data }: MessageEvent<Message>) => {
    if (data.kind === 'holding' && !(own?.isOpen && rank > data.rank)) {
      if (own || !isInformed) hear({ event: 'open' }, false)
      isInformed = true
      letGo()
      if (data.count) hear(data.count, false)
    } else if (data.kind === 'report') {
      hear(data.report, false)
      // A hidden tab's timers run slowly, so one that is being looked at does the retrying.
      if (data.report.event === 'down' && !own && !document.hidden) ask()
    } else if (data.kind === 'leaving') ask()
    else if (own?.isOpen) say({ kind: 'holding', rank, count })
  }

  function leave() {
    if (own) say({ kind: 'leaving' })
    letGo()
  }

  const listening = new AbortController()
  const { signal } = listening
  addEventListener('pagehide', leave, { signal })
  addEventListener('pageshow', ({ persisted }) => persisted && ask(), { signal })
  addEventListener('online', ask, { signal })
  document.addEventListener('visibilitychange', () => document.hidden || ask(), { signal })
  const watchdog = setInterval(() => own ?? ask(), ASK_EVERY_MS)
  ask()

  return () => {
    leave()
    listening.abort()
    clearInterval(watchdog)
    channel.close()
  }
}
