// The sheets of a workbook, as someone who opens it sees them.
import { legacyHookDecode } from '@exodus/bytes/encoding.js'
import { strToU8, unzipSync, zipSync, type Unzipped } from 'fflate'
import { DomUtils, parseDocument } from 'htmlparser2'
import readXlsxFile, { type Sheet } from 'read-excel-file/universal'
import { phrase } from '../../model/words.js'
import { ListProblem } from './table.js'

const MAX_UNPACKED_BYTES = 32 * 2 ** 20
const INDEX = 'xl/workbook.xml'

/** `read-excel-file` does not bound what it unpacks. */
function unpack(bytes: Uint8Array): Unzipped {
  let size = 0
  return unzipSync(bytes, {
    filter({ name, originalSize }) {
      if (!/\.(xml|rels)$/.test(name)) return false
      if ((size += originalSize) <= MAX_UNPACKED_BYTES) return true
      throw new ListProblem(phrase('That workbook is too large. Save the list alone, as CSV'))
    },
  })
}

const lettersOf = (column: number): string =>
  column > 0
    ? lettersOf(Math.floor((column - 1) / 26)) + String.fromCharCode(65 + ((column - 1) % 26))
    : ''

/** A cell may leave out its address, as exporters' often do, and `read-excel-file` needs it. */
function withAddresses(sheet: string): string {
  let [row, column] = [0, 0]
  return sheet.replace(
    /<(?:\w+:)?(row|c)(?![^\s/>])(?=([^<>]*))/g,
    (start, tag: string, rest: string) => {
      const [, letters = '', digits] = /\sr=["']([A-Z]*)(\d+)/.exec(rest) ?? []
      if (tag === 'row') [row, column] = [Number(digits ?? row + 1), 0]
      else
        column = [...letters].reduce((sum, it) => 26 * sum + it.charCodeAt(0) - 64, 0) || column + 1
      return tag === 'row' || letters ? start : `${start} r="${lettersOf(column)}${row}"`
    },
  )
}

/** For each tab, in order. `read-excel-file` does not tell. */
function findHidden({ [INDEX]: index }: Unzipped): boolean[] {
  if (!index)
    throw new ListProblem(phrase('That is not an .xlsx workbook. Save it as one, or as CSV'))
  const document = parseDocument(legacyHookDecode(index), { xmlMode: true })
  const tabs = DomUtils.getElementsByTagName((tag) => /(^|:)sheet$/.test(tag), document)
  return tabs.map(({ attribs }) => /hidden/i.test(attribs.state ?? ''))
}

export async function readSheets(bytes: Uint8Array): Promise<Sheet[]> {
  try {
    const files = unpack(bytes)
    const hidden = findHidden(files)
    for (const [name, file] of Object.entries(files))
      if (name.includes('worksheets/')) files[name] = strToU8(withAddresses(legacyHookDecode(file)))
    const sheets = await readXlsxFile(new Blob([Uint8Array.from(zipSync(files, { level: 0 }))]))
    // A tab that is a chart has no data.
    return sheets.filter(({ data }, at) => data && !hidden[at])
  } catch (error) {
    if (error instanceof ListProblem) throw error
    throw new ListProblem(phrase('That workbook is cut short or damaged. Save it again, or as CSV'))
  }
}
