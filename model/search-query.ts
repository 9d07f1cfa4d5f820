// A search with operators. The web app bundles this file, so it imports no package.
import { HANDLE_PATTERN } from './bounds.js'
import {
  chirpTerms,
  HAS,
  labelsOf,
  prefixTerms,
  queryTerms,
  spellOut,
  type Searchable,
} from './search-terms.js'
import { phrase, type Phrase } from './words.js'

/** A word or a phrase. */
export interface Sought {
  terms: string[]
  /** Those of its terms that need only begin a word. */
  prefixes: string[]
  /** As `spellOut` gives it. */
  phrase?: string
  isNegated: boolean
}

export interface Search {
  /** A chirp must meet one thing in each. */
  clauses: Sought[][]
  from: string[]
  notFrom: string[]
  /** The names or ids of groups. */
  in: string[]
  notIn: string[]
  /** The first moment that counts and the first that no longer does, by a clock at UTC. */
  since?: number
  until?: number
  hasPicture?: boolean
  isBookmarked?: boolean
}

/** Its words name the operator. */
export class Mistake extends Error {
  constructor(readonly words: Phrase) {
    super(words.text)
  }
}

// A phone's keyboard curls the quotes.
const TOKEN = /(?<minus>-?)(?:(?<place>in:)?["“„«](?<quoted>[^"“”»]*)["“”»]?|(?<word>\S+))/gi
/** Not an address, a time of day or `std::vector`. */
const OPERATOR = /^(?!mailto:)([a-z]+):(?![/:])(.*)$/i
const KNOWN = ['from', 'before', 'after', 'has', 'in']
const OR_MISTAKE = phrase(
  'OR goes between two words, two phrases, two from: operators or two groups',
)

/** The start and the end of a day, a month or a year. */
function periodOf(name: string, value: string): [number, number] {
  const [, year, month, day] = /^([12]\d{3})(?:-(\d\d?)(?:-(\d\d?))?)?$/.exec(value) ?? []
  const [y, m, d] = [Number(year), Number(month ?? 1) - 1, Number(day ?? 1)]
  const start = Date.UTC(y, m, d)
  if (new Date(start).getUTCMonth() !== m)
    throw new Mistake(
      phrase('“{operator}” is not a date. Write it as {example}', {
        operator: `${name}:${value}`,
        example: `${name}:2027-01-31`,
      }),
    )
  return [start, day ? Date.UTC(y, m, d + 1) : Date.UTC(y, month ? m + 1 : 12)]
}

function applyOperator(search: Search, name: string, value: string, isNegated: boolean): void {
  const refuse = ({ text }: Phrase): never => {
    throw new Mistake({ text, values: { operator: `${isNegated ? '-' : ''}${name}:${value}` } })
  }
  if (name === 'from') {
    if (!new RegExp(HANDLE_PATTERN).test(value))
      refuse(phrase('“{operator}” needs a handle, as in from:ada'))
    search[isNegated ? 'notFrom' : 'from'].push(value)
  } else if (name === 'before' || name === 'after') {
    if (isNegated) refuse(phrase('“{operator}” cannot have a minus'))
    const [start, end] = periodOf(name, value)
    if (name === 'before') search.until = Math.min(start, search.until ?? start)
    else search.since = Math.max(end, search.since ?? end)
  } else if (name === 'has') {
    const [, term] =
      Object.entries(HAS).find(([it]) => new RegExp(`^${it}s?$`, 'i').test(value)) ?? []
    if (term) search.clauses.push([{ terms: [term], prefixes: [], isNegated }])
    else if (/^(picture|image|media)s?$/i.test(value)) search.hasPicture = !isNegated
    else
      refuse(
        phrase(
          '“{operator}” is not known. There are has:picture, has:video, has:file and has:link',
        ),
      )
  } else if (name === 'in') {
    if (!value)
      refuse(phrase('“{operator}” needs the name of a group, as in in:garden or in:"book club"'))
    search[isNegated ? 'notIn' : 'in'].push(value)
  } else {
    refuse(
      phrase(
        '“{operator}” is not an operator. There are from:, before:, after:, has:, in:. To find it as text, put it in quotes',
      ),
    )
  }
}

/** `a b OR c` needs `a`. With `hasPrefix`, the last word may be the start of one. It throws a `Mistake`. */
export function parseSearch(query: string, hasPrefix = false): Search {
  const search: Search = { clauses: [], from: [], notFrom: [], in: [], notIn: [] }
  /** What an OR here would join. */
  let previous: string | undefined
  let isJoining = false
  let last: { sought: Sought; word?: string } | undefined

  for (const { groups = {} } of query.matchAll(TOKEN)) {
    const { minus, place, quoted, word } = groups as Partial<Record<string, string>>
    const isNegated = !!minus
    if (word === 'OR' && !minus) {
      if (isJoining || !previous) throw new Mistake(OR_MISTAKE)
      isJoining = true
      continue
    }
    const [, written = '', value = ''] = place
      ? ['', 'in', quoted]
      : (OPERATOR.exec(word ?? '') ?? [])
    const name = written.toLowerCase()
    const isOperator = !!value || KNOWN.includes(name)
    const terms = queryTerms(word ?? quoted ?? '')
    if (terms.length === 0 && !place) continue
    // A group that has this name is asked for in quotes.
    const isBookmarks = /^in:bookmarks?$/i.test(word ?? '')
    const isJoinable = ['from', 'in'].includes(name) && !isNegated && !isBookmarks
    const kind = !isOperator ? 'text' : isJoinable ? name : undefined
    if (isJoining && kind !== previous) throw new Mistake(OR_MISTAKE)

    if (isBookmarks) search.isBookmarked = !isNegated
    else if (isOperator) applyOperator(search, name, value, isNegated)
    else {
      const sought = { terms, prefixes: [], phrase: quoted && spellOut(quoted), isNegated }
      if (isJoining) search.clauses.at(-1)?.push(sought)
      else search.clauses.push([sought])
      if (!isNegated) last = { sought, word }
    }
    ;[previous, isJoining] = [kind, false]
  }
  if (isJoining) throw new Mistake(OR_MISTAKE)
  // A tag or a handle stays whole, so that a click on #cat does not find #cats.
  if (hasPrefix && last?.word && !/^[#@]/.test(last.word) && !/\s$/.test(query))
    last.sought.prefixes = prefixTerms(last.word)
  return search
}

export const isSought = ({ terms, prefixes }: Sought, term: string): boolean =>
  terms.includes(term) || prefixes.some((prefix) => term.startsWith(prefix))

/** The index knows which words a chirp has, but not their order. This asks both. */
export function meetsClauses(clauses: Sought[][], chirp: Searchable): boolean {
  const own = chirpTerms(chirp)
  const texts = [chirp.body, chirp.warning ?? '', ...labelsOf(chirp)].map(spellOut)
  const has = ({ terms, prefixes, phrase }: Sought): boolean =>
    terms.every((term) =>
      prefixes.includes(term) ? own.some((it) => it.startsWith(term)) : own.includes(term),
    ) && texts.some((text) => text.includes(phrase ?? ''))
  return clauses.every((clause) => clause.some((it) => has(it) !== it.isNegated))
}
