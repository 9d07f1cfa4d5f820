import { onAbort } from './waiting.js'

const MAX_EVENT_LENGTH = 2 ** 20

/** The fields of one block of a `text/event-stream`. A heartbeat has none. */
export type EventFields = Partial<Record<'event' | 'data' | 'id', string>>

/** Yields each block until the stream ends, `signal` aborts, or nothing comes for `silence` ms. */
export async function* readEvents(
  response: Response,
  silence: number,
  signal?: AbortSignal,
): AsyncGenerator<EventFields, void> {
  if (!response.body) return
  const reader = (response.body as ReadableStream<Uint8Array>).getReader()
  const close = () => void reader.cancel().catch(() => undefined)
  const forget = onAbort(signal, close)
  const decoder = new TextDecoder()
  let unread = ''
  try {
    for (;;) {
      const timer = setTimeout(close, silence)
      const chunk = await reader.read().finally(() => clearTimeout(timer))
      if (chunk.done) return
      const blocks = (unread + decoder.decode(chunk.value, { stream: true })).split(/\r?\n\r?\n/)
      unread = blocks.pop() ?? ''
      yield* blocks.map(parseBlock)
      if (unread.length > MAX_EVENT_LENGTH) throw new RangeError('An event is too large')
    }
  } finally {
    forget()
    close()
  }
}

function parseBlock(block: string): EventFields {
  const fields: EventFields = {}
  for (const line of block.split(/\r?\n/)) {
    const [, name, value = ''] = /^(event|data|id): ?(.*)$/s.exec(line) ?? []
    if (name === 'event' || name === 'id') fields[name] = value
    if (name === 'data')
      fields.data = fields.data === undefined ? value : `${fields.data}\n${value}`
  }
  return fields
}
