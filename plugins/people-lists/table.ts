// Finds the people in rows of cells, by the addresses in them and by any header.
import { MAX_DISPLAY_NAME_LENGTH, MAX_EMAIL_LENGTH, MAX_INVITEES } from '../../model/bounds.js'
import { normalize } from '../../model/normalize.js'
import { Problem } from '../../model/problem.js'

export interface Row {
  /** From 1. */
  number: number
  cells: string[]
}

export interface Person {
  row: number
  name: string
  /** As it was written, if it is not `isValid`. */
  email: string
  isValid: boolean
}

export const MAX_COLUMNS = 200
const MAX_CELL_LENGTH = 1000
/** For a title, a header and a total. */
const SPARE_ROWS = 100

export const tooMany = new Problem(
  `That list has more than ${MAX_INVITEES.toLocaleString('en')} people. Split it`,
)

const ADDRESS =
  /^(?!.*\.\.)[^\s@<>(),;:"[\]\\.][^\s@<>(),;:"[\]\\]*(?<!\.)@(?:[\p{L}\p{M}\p{N}-]+\.)+[\p{L}\p{M}\p{N}-]{2,}$/u

const EMAIL =
  /^(primary|work|home|member|contact|your)?(e?mail|courriel|correo)(ad+res+e?|id|\d|value)*$/
const LOOSE_EMAIL = /mail|courriel|correo|^ad+res+e?$/
const FULL_NAME = /^(full|display|member|contact|your)?(name|nom|nombre|naam)$|^member$/
const FIRST_NAME = /^(first|given|fore|f)(names?)?$|^(vorname|prenom|voornaam)$/
const LAST_NAME = /^(last|family|sur|l)(names?)?$|^(nachname|nomdefamille|apellidos?|achternaam)$/

/** On one line, and without the apostrophe that keeps a formula as text. */
export const tidyCell = (cell: string): string =>
  normalize(cell.slice(0, MAX_CELL_LENGTH).toWellFormed())
    .replace(/[\u200b\u200e\u200f\ufeff\u00ad\u202a-\u202e]/g, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .replace(/^'(?=[=+@-])/, '')

/** Passes over an empty row. */
export function addRow(rows: Row[], { number, cells }: Row): void {
  const tidied = Array.from(cells.slice(0, MAX_COLUMNS), (cell = '') => cell && tidyCell(cell))
  if (!tidied.some(Boolean)) return
  if (rows.push({ number, cells: tidied }) > MAX_INVITEES + SPARE_ROWS) throw tooMany
}

const unquoted = (text: string): string =>
  text.trim().replace(/^(["'“])(.*)["'”]$/, (_, __, inner: string) => inner.replace(/\\(.)/g, '$1'))

/** Reads `address`, `Name <address>` or `address (Name)`. */
export function readMailbox(text: string, row = 0): Person {
  const bracketed = /^([^<]*)<([^<>]*)>$/.exec(text)
  const commented = /^(\S+) \((.*)\)$/.exec(text)
  const written = unquoted(bracketed?.[2] ?? commented?.[1] ?? text).replace(/^mailto:/i, '')
  const isValid = written.length <= MAX_EMAIL_LENGTH && ADDRESS.test(written)
  const name = unquoted(bracketed?.[1] ?? commented?.[2] ?? '')
  return { row, name: toName(name), email: isValid ? written : text, isValid }
}

export const isAddress = (cell = ''): boolean => cell.includes('@') && readMailbox(cell).isValid

/** `Lovelace, Ada` is turned round, and `Ada Lovelace, PhD` is not. */
function toName(text: string): string {
  if (text.includes('@')) return ''
  const name = text.replace(/^([^\s,]+), (?!(?:Jr|Sr|PhD|MD|Inc|Ltd|I+)\b)([^,]+)$/, '$2 $1')
  return [...name].slice(0, MAX_DISPLAY_NAME_LENGTH).join('').trim()
}

const labelOf = (cell = ''): string =>
  normalize(cell, 'NFKD')
    .toLowerCase()
    .replace(/\(.*\)|[^a-z\d]/g, '')

/** The column with the most addresses, unless a header names an earlier one that has some. */
function findColumn(rows: Row[]): number {
  const counts = new Array<number>(MAX_COLUMNS).fill(0)
  for (const { cells } of rows)
    cells.forEach((cell, at) => isAddress(cell) && (counts[at] = (counts[at] ?? 0) + 1))
  const top = rows.slice(0, SPARE_ROWS)
  const named = counts.findIndex(
    (count, at) => count > 0 && top.some(({ cells }) => EMAIL.test(labelOf(cells[at]))),
  )
  return named >= 0 ? named : counts.indexOf(Math.max(...counts))
}

function findHeader(rows: Row[], column: number): Row | undefined {
  const firstAt = rows.findIndex(({ cells }) => isAddress(cells[column]))
  const above = rows.slice(0, firstAt).filter(({ cells }) => !cells[column]?.includes('@'))
  return (
    above.find(({ cells }) => EMAIL.test(labelOf(cells[column]))) ??
    above.findLast(({ cells }) => LOOSE_EMAIL.test(labelOf(cells[column])))
  )
}

export function hasHeader(rows: Row[]): boolean {
  return !!findHeader(rows, findColumn(rows))
}

/** Where a header does not say, a name is the words before the address, or else after it. */
function guessName(cells: string[], column: number): string {
  const isName = (cell: string): boolean => /\p{L}/u.test(cell) && !/[\d@]/.test(cell)
  const before = cells.slice(0, column).filter(isName)
  const [first = '', second = ''] = before.length > 0 ? before : cells.slice(column).filter(isName)
  return first.includes(' ') ? first : `${first} ${second}`
}

/** Everyone below any header. Empty if no cell is an address. */
export function findPeople(rows: Row[]): Person[] {
  const column = findColumn(rows)
  if (!rows.some(({ cells }) => isAddress(cells[column]))) return []
  const header = findHeader(rows, column)
  const [full = -1, first = -1, last = -1] = [FULL_NAME, FIRST_NAME, LAST_NAME].map((label) =>
    header?.cells.findIndex((cell) => label.test(labelOf(cell))),
  )
  function nameIn(cells: string[]): string {
    if (!header) return guessName(cells, column)
    const [whole = '', given = '', family = ''] = [full, first, last].map((at) => cells[at])
    // Beside a first name alone, "Name" or "Nom" is the family's.
    if (last < 0 && given && !whole.includes(given)) return `${given} ${whole}`
    if (first < 0 && family && !whole.includes(family)) return `${whole} ${family}`
    return whole || `${given} ${family}`
  }
  return rows
    .filter(({ number }) => number > (header?.number ?? 0))
    .map(({ number, cells }) => {
      const person = readMailbox(cells[column] ?? '', number)
      return { ...person, name: toName(nameIn(cells).trim()) || person.name }
    })
}
