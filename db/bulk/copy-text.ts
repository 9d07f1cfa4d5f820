export type Cell = string | number | boolean | Date | string[] | null | undefined

const CHUNK_LENGTH = 65_536
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' }

const escape = (text: string): string => text.replace(/[\\\n\r\t]/g, (it) => ESCAPES[it] ?? it)
const element = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`

function format(cell: Cell): string {
  if (cell === null || cell === undefined) return '\\N'
  if (cell instanceof Date) return cell.toISOString()
  if (Array.isArray(cell)) return escape(`{${cell.map(element).join()}}`)
  return typeof cell === 'string' ? escape(cell) : String(cell)
}

/** Writes rows in COPY's text format, many to a chunk. */
export function* copyText(rows: Iterable<Cell[]>): Generator<string> {
  let chunk = ''
  for (const row of rows) {
    chunk += `${row.map(format).join('\t')}\n`
    if (chunk.length < CHUNK_LENGTH) continue
    yield chunk
    chunk = ''
  }
  if (chunk) yield chunk
}
