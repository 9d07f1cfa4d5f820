// Lists of people as they come from a spreadsheet or a mail program.
import { isUtf8 } from 'node:buffer'
import { legacyHookDecode, normalizeEncoding } from '@exodus/bytes/encoding.js'
import { parse } from 'csv-parse/sync'
import { MAX_INVITEES } from '../../model/bounds.js'
import type { ImportQuery } from '../../model/invitations.js'
import { phrase, type Phrase } from '../../model/words.js'
import {
  addRow,
  findPeople,
  hasHeader,
  isAddress,
  ListProblem,
  readCell,
  readMailbox,
  tidyCell,
  tooMany,
  type List,
  type Person,
  type Row,
} from './table.js'
import { readSheets } from './xlsx.js'

const ZIP = '504b0304'
/** How .xls starts, and also the wrapping of an .xlsx that has a password. */
const OLD_OFFICE = 'd0cf11e0'
const DELIMITERS = [',', ';', '\t']
const SAMPLE_LENGTH = 20_000
const MAX_LINES = 100_000

/** The same bytes spell different names in different encodings, so only their sender can say which is meant. */
const needsCharset = (words: Phrase) => new ListProblem(words, 'charset_needed')

function toText(bytes: Uint8Array, charset = 'UTF-8'): string {
  if (!normalizeEncoding(charset))
    throw needsCharset(
      phrase('“{charset}” is not a known charset, as windows-1252 and gbk are', { charset }),
    )
  const text = legacyHookDecode(bytes, charset).replace(/\r\n?/g, '\n').trimEnd()
  if (text.includes('\0') || /^(%PDF|\{\\rtf)/.test(text))
    throw new ListProblem(
      phrase('That file is neither text nor an .xlsx workbook. Save it as .xlsx or CSV'),
    )
  const misreadAt = text.indexOf('\ufffd')
  if (misreadAt < 0 || (normalizeEncoding(charset) === 'utf-8' && isUtf8(bytes))) return text
  const line = text.slice(0, misreadAt).split('\n').length
  throw needsCharset(
    phrase(
      'Line {line} is not {charset}. Save the list as .xlsx or as “CSV UTF-8”, or name its encoding, as in “Content-Type: text/csv; charset=windows-1252”',
      { line, charset },
    ),
  )
}

/** `isSample` lets it end inside a quoted cell. */
function toRows(text: string, delimiter: string, isSample = false): Row[] {
  const rows: Row[] = []
  let number = 0
  try {
    parse(text, {
      delimiter,
      record_delimiter: '\n',
      relax_quotes: true,
      relax_column_count: true,
      ltrim: delimiter !== '\t',
      on_record(cells: string[]) {
        if (++number > MAX_LINES) throw tooMany
        return void addRow(rows, { number, cells })
      },
    })
  } catch (error) {
    if (error === tooMany) throw tooMany
    if (!isSample)
      throw new ListProblem(
        phrase('Row {number} has a quotation mark that is not closed', { number: number + 1 }),
      )
  }
  return rows
}

/** That which best sets addresses apart, and of those the one that makes the most cells. */
function findDelimiter(sample: string): { delimiter: string; rows: Row[] } {
  const tried = DELIMITERS.map((delimiter) => {
    const rows = toRows(sample, delimiter, true)
    const addressed = rows.filter(({ cells }) => cells.some(isAddress))
    const score = SAMPLE_LENGTH * addressed.length + addressed.flatMap((it) => it.cells).length
    return { delimiter, rows, score }
  })
  return tried.reduce((best, it) => (it.score > best.score ? it : best))
}

const countAts = (text: string): number =>
  text
    .replace(/"[^"]*"/g, '')
    .replace(/^[^<,]*</, '<')
    .split('@').length - 1

/** A pattern that matched each piece whole would overflow the stack on a long one. */
function* splitOutsideQuotes(text: string, separators: string): Generator<string> {
  let start = 0
  for (const { 0: found, index } of text.matchAll(
    new RegExp(`"[^"]{0,200}"|[${separators}]+`, 'g'),
  )) {
    if (found.startsWith('"')) continue
    yield text.slice(start, index)
    start = index + found.length
  }
  yield text.slice(start)
}

/** A mail program's list. Its people are numbered by line if each has one, and otherwise in order. */
function readAddressList(text: string): Person[] {
  const people: Person[] = []
  for (const [at, line] of text.split('\n', MAX_LINES).entries()) {
    // A space between two bare addresses parts them.
    const bare = line
      .replace(/^\s*(to|cc|bcc):/i, '')
      .replace(/(@[^\s@,;]{1,255}) +(?=[^\s@<("]{1,64}@)/g, '$1;')
    for (const piece of splitOutsideQuotes(bare, ';\t')) {
      // With one address in it, a comma is part of the name.
      const parts = countAts(piece) > 1 ? splitOutsideQuotes(piece, ',') : [piece]
      for (const part of parts) {
        const entry = tidyCell(part).replace(/^, ?| ?,$/g, '')
        if (entry && people.push(readMailbox(entry, at + 1)) > MAX_INVITEES) throw tooMany
      }
    }
  }
  const hasOneALine = new Set(people.map(({ row }) => row)).size === people.length
  return hasOneALine ? people : people.map((it, at) => ({ ...it, row: at + 1 }))
}

function readText(text: string, chosen: ImportQuery): List {
  const sample = text.slice(0, SAMPLE_LENGTH)
  const { delimiter, rows } = findDelimiter(sample)
  const hasRowOfAddresses = rows.some(({ cells }) =>
    cells.length > 1
      ? 2 * cells.filter(isAddress).length > cells.length
      : readCell(cells[0]).length > 1,
  )
  const isAddressList = (hasRowOfAddresses || /<[^<>\s]+@/.test(sample)) && !hasHeader(rows)
  if (isAddressList && !chosen.email_column) return { people: readAddressList(text) }
  return findPeople(toRows(text, delimiter), chosen)
}

/** Unless one is chosen, the sheet with the most addresses: a tab of notes may have a few. */
async function readWorkbook(bytes: Uint8Array, chosen: ImportQuery): Promise<List> {
  const hasAddress = (cell: unknown) =>
    typeof cell === 'string' && cell.includes('@') && isAddress(tidyCell(cell))
  const lists = (await readSheets(bytes))
    .map((it) => ({ ...it, count: it.data.filter((cells) => cells.some(hasAddress)).length }))
    .filter(({ count }) => count > 0)
  const sheets = lists.map(({ sheet }) => sheet)
  const most = Math.max(...lists.map(({ count }) => count))
  const list = lists.find((it) => (chosen.sheet ? it.sheet === chosen.sheet : it.count === most))
  if (!list) {
    throw new ListProblem(
      chosen.sheet
        ? phrase(
            'No email address was found in a sheet called “{name}”. Hidden sheets are not read',
            { name: chosen.sheet },
          )
        : phrase('No email address was found in a sheet. Hidden sheets are not read'),
    )
  }
  const rows: Row[] = []
  for (const [at, cells] of list.data.entries())
    addRow(rows, { number: at + 1, cells: cells.map((it) => String(it ?? '')) })
  const { layout, ...found } = findPeople(rows, chosen)
  return { ...found, layout: layout && { ...layout, sheet: list.sheet, sheets } }
}

export interface Order extends ImportQuery {
  bytes: Buffer
  charset?: string
}

/** It throws a `ListProblem` that says what to do. */
export async function readList({ bytes, charset, ...chosen }: Order): Promise<List> {
  const start = bytes.toString('hex', 0, 4)
  if (start === OLD_OFFICE && bytes.includes('EncryptedPackage', 0, 'utf16le'))
    throw new ListProblem(phrase('That workbook has a password. Save a copy without one'))
  const list =
    start === ZIP ? await readWorkbook(bytes, chosen) : readText(toText(bytes, charset), chosen)
  if (list.people.filter((it) => !it.isSpare).length > MAX_INVITEES) throw tooMany
  if (list.people.length === 0)
    throw new ListProblem(phrase('No email address was found in that list'))
  return list
}
