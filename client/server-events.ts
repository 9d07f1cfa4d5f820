import { createParser, type EventSourceMessage } from 'eventsource-parser'
import { onAbort } from './waiting.js'

const MAX_EVENT_LENGTH = 2 ** 20

/** Yields each event, and `{}` for a heartbeat, until the stream ends, `signal` aborts, or nothing comes for `silence` ms. */
export async function* readEvents(
  response: Response,
  silence: number,
  signal?: AbortSignal,
): AsyncGenerator<Partial<EventSourceMessage>, void> {
  if (!response.body) return
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader()
  const close = () => void reader.cancel().catch(() => undefined)
  const forget = onAbort(signal, close)
  const parsed: Partial<EventSourceMessage>[] = []
  const parser = createParser({
    maxBufferSize: MAX_EVENT_LENGTH,
    onEvent: (event) => parsed.push(event),
    onComment: () => parsed.push({}),
    onError({ type }) {
      if (type === 'max-buffer-size-exceeded') throw new RangeError('An event is too large')
    },
  })
  // The parser drops a block without data, and the opening one has only the id to resume from.
  parser.feed('data:\n')
  try {
    for (;;) {
      const timer = setTimeout(close, silence)
      const chunk = await reader.read().finally(() => clearTimeout(timer))
      if (chunk.done) return
      parser.feed(chunk.value)
      yield* parsed.splice(0)
    }
  } finally {
    forget()
    close()
  }
}
