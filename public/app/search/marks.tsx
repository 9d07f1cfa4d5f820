import type { ComponentChildren } from 'preact'
import { isSought, parseSearch, type Sought } from '../../../model/search-query.js'
import { searchTerms } from '../../../model/search-terms.js'

/** A word, or one character of a script that has no spaces. */
const WORD =
  /([\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}]|(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}])[\p{L}\p{M}\p{N}])+)/u

function soughtBy(q: string): Sought[] {
  try {
    return parseSearch(q, true).clauses.flat()
  } catch {
    // The server says what is wrong with it.
    return []
  }
}

/** Marks the words that `q` asks for, whatever their case or accents. */
export function markerOf(q: string): (text: string) => ComponentChildren {
  const wanted = soughtBy(q).filter((it) => !it.isNegated)
  const isFound = (word: string) =>
    searchTerms(word).some((term) => wanted.some((it) => isSought(it, term)))
  return (text) =>
    text
      .split(WORD)
      .map((part, at) => (at % 2 && isFound(part) ? <mark key={at}>{part}</mark> : part))
}
