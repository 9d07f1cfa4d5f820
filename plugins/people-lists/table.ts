// Finds the people in rows of cells, by the addresses in them and by any header.
import { MAX_DISPLAY_NAME_LENGTH, MAX_EMAIL_LENGTH, MAX_INVITEES } from '../../model/bounds.js'
import type { ImportQuery, ListLayout } from '../../model/invitations.js'
import { normalize } from '../../model/normalize.js'
import { Problem } from '../../model/problem.js'
import { inEnglish, phrase, type Phrase } from '../../model/words.js'
import { findNameColumns, labelOf, readLabel } from './columns.js'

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
  /** It follows another address in its cell. */
  isSpare?: boolean
}

export interface List {
  people: Person[]
  layout?: ListLayout
  /** Whatever looks like an address outside the column that was read, or in a cell of it that could not be. */
  strays?: string[]
}

const MAX_COLUMNS = 200
const MAX_CELL_LENGTH = 1000
/** For a title, a header and a total. */
const SPARE_ROWS = 100

/** Why a list cannot be read, and what to do. */
export class ListProblem extends Problem {
  constructor(
    readonly words: Phrase,
    readonly code = 'invalid_list',
  ) {
    super(inEnglish(words))
  }
}

export const tooMany = new ListProblem(
  phrase(
    'That list has more than {max, plural, one {# person} other {# people}}. Split it to invite them, but compare only a whole list',
    { max: MAX_INVITEES },
  ),
)

const ADDRESS =
  /^(?!.*\.\.)[^\s@<>(),;:"[\]\\.][^\s@<>(),;:"[\]\\]*(?<!\.)@(?:[\p{L}\p{M}\p{N}-]+\.)+[\p{L}\p{M}\p{N}-]{2,}$/u

const EMAIL =
  /^(primary|work|home|member|contact|your)?(e?mail|courriel|correo)(ad+res+e?|id|\d|value)*$/
const LOOSE_EMAIL = /mail|courriel|correo|почта|邮箱|メール|이메일|^ad+res+e?$/

/** On one line, and without the apostrophe that keeps a formula as text. */
export const tidyCell = (cell: string): string =>
  normalize(cell.slice(0, MAX_CELL_LENGTH).toWellFormed())
    .replace(/[\u200b\u200e\u200f\ufeff\u00ad\u202a-\u202e]/g, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .replace(/^'(?=[=+@-])/, '')

/** Passes over an empty row. */
export function addRow(rows: Row[], { number, cells }: Row): void {
  const tidied = cells.slice(0, MAX_COLUMNS).map((cell) => cell && tidyCell(cell))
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

/** A cell may hold several addresses. Google Contacts puts `:::` between one person's, the main one first. */
export function readCell(cell = '', row = 0): Person[] {
  const [main = ''] = cell.split(/ ?::: ?/)
  const several = main.match(/[^\s,;/|]+/g)?.map((it) => readMailbox(it, row))
  if (!several?.every((it) => it.isValid)) return [readMailbox(main, row)]
  return several.map((it, at) => (at > 0 ? { ...it, isSpare: true } : it))
}

/** Finds them among other words, and so may find too much. */
export const addressesIn = (text: string): string[] =>
  text.split(/[\s<>(),;:"/|]/).filter((word) => word.includes('@'))

export const isAddress = (cell = ''): boolean => cell.includes('@') && !!readCell(cell)[0]?.isValid

/** `Lovelace, Ada` is turned round, and `Ada Lovelace, PhD` is not. */
function toName(text: string): string {
  if (text.includes('@')) return ''
  const name = text.replace(/^([^\s,]+), (?!(?:Jr|Sr|PhD|MD|Inc|Ltd|I+)\b)([^,]+)$/, '$2 $1')
  return [...name].slice(0, MAX_DISPLAY_NAME_LENGTH).join('').trim()
}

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
    above.findLast(({ cells }) => LOOSE_EMAIL.test(labelOf(cells[column]))) ??
    above.findLast(({ cells }) => cells[column] && cells.some(readLabel))
  )
}

export function hasHeader(rows: Row[]): boolean {
  return !!findHeader(rows, findColumn(rows))
}

/** Everyone below any header, from the columns that were chosen or else those that are found. */
export function findPeople(rows: Row[], chosen: ImportQuery): List {
  const column = chosen.email_column ? chosen.email_column - 1 : findColumn(rows)
  const sample = rows.find(({ cells }) => isAddress(cells[column]))
  if (!sample && chosen.email_column)
    throw new ListProblem(phrase('Column {number} has no email address', { number: column + 1 }))
  if (!sample) return { people: [] }
  const header = findHeader(rows, column)
  const body = rows.filter(({ number }) => number > (header?.number ?? 0))
  const width = Math.max(...rows.map(({ cells }) => cells.findLastIndex(Boolean) + 1))
  const labels = Array.from({ length: width }, (_, at) => header?.cells[at] ?? '')
  const addressed = body.map(({ cells }) => cells).filter((cells) => isAddress(cells[column]))
  const name_columns =
    chosen.name_columns?.split(',').map(Number).filter(Boolean) ??
    findNameColumns(labels, addressed, column).map((at) => at + 1)
  if (name_columns.some((it) => it > width))
    throw new ListProblem(phrase('That list ends at column {number}', { number: width }))
  const people = body.flatMap(({ number, cells }) => {
    const name = toName(name_columns.flatMap((it) => cells[it - 1] || []).join(' '))
    return readCell(cells[column], number).map((it) => ({ ...it, name: name || it.name }))
  })
  const columns = labels.map((label, at) => label || (sample.cells[at] ?? ''))
  const unread = rows.flatMap(({ cells }) =>
    cells.filter((cell, at) => at !== column || !isAddress(cell) || cell.includes(':::')),
  )
  const strays = unread.flatMap(addressesIn)
  return { people, strays, layout: { columns, email_column: column + 1, name_columns } }
}
