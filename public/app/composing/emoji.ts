// Its names are large, so this is loaded on first use, and the service worker leaves it out.
import { nameToEmoji } from 'gemoji'

/** Those whose names begin with `sought`, shortest first, and then those that only have it. */
export function findEmoji(sought: string): [name: string, emoji: string][] {
  const rank = (name: string) => Number(!name.startsWith(sought)) * 100 + name.length
  return Object.entries(nameToEmoji)
    .filter(([name]) => `${name}:`.includes(sought))
    .sort(([a], [b]) => rank(a) - rank(b))
}
