import type { FastifyReply } from 'fastify'
import { withoutControls } from '../../../model/controls.js'
import { download, inBatches, type Load } from '../../../plugins/http/replies/paging.js'
import { contentOfType } from '../../../plugins/operations/operation.js'

type Cell = string | number | boolean | null

/** For an operation that calls `downloadCsv`. */
export const GIVES_CSV = {
  method: 'GET',
  workload: 'bulk',
  reply: contentOfType('A spreadsheet', 'text/csv'),
  noStore: true,
} as const

/** An apostrophe keeps a spreadsheet from running what looks like a formula. */
function toCell(cell: Cell): string {
  const text = withoutControls(String(cell ?? '')).replace(/^(?=\s*[=+@＝＋＠－-]|[\t\n])/, "'")
  return /[",;\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}

const toLine = (cells: Cell[]): string => `${cells.map(toCell).join()}\r\n`

/** Sends a whole list, with a column for each of `columns`. */
export function downloadCsv<Item extends { id: number }>(
  reply: FastifyReply,
  name: string,
  load: Load<Item>,
  columns: Record<string, (item: Item) => Cell>,
): Promise<void> {
  async function* lines(): AsyncGenerator<string> {
    // Without this mark, Excel reads UTF-8 as its own code page.
    let text = `\ufeff${toLine(Object.keys(columns))}`
    for await (const items of inBatches({}, load)) {
      for (const item of items) text += toLine(Object.values(columns).map((read) => read(item)))
      yield text
      text = ''
    }
  }
  return download(reply, lines(), { type: 'text/csv; charset=utf-8', name: `${name}.csv` })
}
