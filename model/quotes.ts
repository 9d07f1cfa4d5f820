// A chirp quotes another by having its address as its first link, before or after its own words.
import { firstLink } from './text-pieces.js'

export function withQuote(words: string, address?: string): string {
  if (!address) return words
  const after = `${words}\n\n${address}`.trimStart()
  return firstLink(after) === address ? after : `${address}\n\n${words}`
}

/** The address stays among the words if it is part of a sentence. */
export function splitQuote(chirp: { body: string; linked_chirp_id?: number }): {
  body: string
  quote?: string
} {
  const quote = chirp.linked_chirp_id && firstLink(chirp.body)
  const body = chirp.body.trim()
  if (quote && body.endsWith(quote)) return { body: body.slice(0, -quote.length).trim(), quote }
  if (quote && body.startsWith(`${quote}\n`))
    return { body: body.slice(quote.length).trim(), quote }
  return { body: chirp.body }
}
