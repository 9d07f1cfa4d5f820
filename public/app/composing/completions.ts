import { useEffect, useState } from 'preact/hooks'
import { api } from '../session.js'

export interface Completion {
  text: string
  detail: string
  member?: { id: number; url: string | null }
}

const SHOWN = 6
const PAUSE_MS = 120

/** The @handle, #tag or :emoji that `text` ends with. It takes two letters to tell the last from `:D`. */
export const lastMarkedWord = (text: string): string | undefined =>
  /(?<![\p{L}\p{N}_/@#:])(?:[@#][\p{L}\p{M}\p{N}_]{0,40}|:[\w+][\w+-]{1,40}:?)$/u.exec(text)?.[0]

async function complete(word: string, signal: AbortSignal): Promise<Completion[]> {
  if (word.startsWith(':')) {
    const found = (await import('./emoji.js')).findEmoji(word.slice(1).toLowerCase())
    return found.map(([name, text]) => ({ text, detail: `:${name}:` }))
  }
  const [q, options] = [word.slice(1), { signal, attempts: 1 }]
  if (word.startsWith('#')) {
    return (await api.chirps.tags(q, options)).map(({ tag }) => ({ text: tag, detail: '' }))
  }
  const { items } = await api.users.list({ q, limit: 30 }, options)
  const rank = ({ handle, following }: (typeof items)[number]) =>
    handle.toLowerCase() === q.toLowerCase() ? 0 : following ? 1 : 2
  return items
    .filter((person) => !person.blocked)
    .sort((a, b) => rank(a) - rank(b))
    .map(({ id, handle, display_name, avatar_url }) => ({
      text: `@${handle}`,
      detail: display_name,
      member: { id, url: avatar_url },
    }))
}

/** Only those found for this very word, so that Enter never takes a stale one. */
export function useCompletions(word: string | undefined): Completion[] {
  const [found, setFound] = useState({ word, completions: [] as Completion[] })
  useEffect(() => {
    if (!word) return
    const asking = new AbortController()
    const ask = () =>
      complete(word, asking.signal).then(
        (completions) => setFound({ word, completions }),
        () => undefined,
      )
    const timer = setTimeout(() => void ask(), PAUSE_MS)
    return () => {
      clearTimeout(timer)
      asking.abort()
    }
  }, [word])
  const isComplete = found.completions.every(({ text }) => text === word)
  return found.word === word && !isComplete ? found.completions.slice(0, SHOWN) : []
}
