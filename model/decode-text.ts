import { Problem } from './problem.js'

const utf8 = new TextDecoder('utf-8', { fatal: true })

function markedEncoding(bytes: Uint8Array): string | undefined {
  const [first, second, third, fourth] = bytes
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8'
  if (first === 0xff && second === 0xfe) return third === 0 && fourth === 0 ? 'utf-32' : 'utf-16le'
  if (first === 0xfe && second === 0xff) return 'utf-16be'
  if (first === 0 && second === 0) return 'utf-32'
  // Settings and JSON open with an ASCII character, which gives unmarked UTF-16 away.
  if (first === 0) return 'utf-16be'
  if (second === 0) return third === 0 && fourth === 0 ? 'utf-32' : 'utf-16le'
  return undefined
}

/**
 * Reads bytes as their byte-order mark says, else as `declared`, else as UTF-8. It never guesses
 * a code page: what does not decode is a `Problem` whose message starts with `subject`.
 */
export function decodeText(bytes: Uint8Array, subject: string, declared?: string): string {
  const encoding = markedEncoding(bytes) ?? declared?.toLowerCase() ?? 'utf-8'
  try {
    if (encoding === 'utf-8') return utf8.decode(bytes)
    const decoder = new TextDecoder(encoding, { fatal: true })
    // Streaming avoids a shortcut in some Node releases that misreads windows-1252 as Latin-1.
    const text = decoder.decode(bytes, { stream: true }) + decoder.decode()
    return decoder.encoding === 'windows-1252' ? (asUtf8(bytes) ?? text) : text
  } catch (error) {
    const fault = error instanceof RangeError ? 'is in the unsupported encoding' : 'is not valid'
    throw new Problem(`${subject} ${fault} ${encoding.toUpperCase()}; it should be UTF-8`)
  }
}

/** Some HTTP libraries label everything Latin-1. Real Latin-1 is almost never valid UTF-8. */
function asUtf8(bytes: Uint8Array): string | undefined {
  try {
    return utf8.decode(bytes)
  } catch {
    return undefined
  }
}

/** Postgres can store neither a NUL nor half of a surrogate pair. */
export function isStorable(text: string): boolean {
  return text.isWellFormed() && !text.includes('\0')
}
