// Pictures never change, so a backup in a store holds each one's SHA-256, and the store each picture once.
import type { TransactionSql } from 'postgres'
import type { Table } from '../bulk/catalog.js'
import { damaged } from './envelope.js'

/** Each has a picture's bytes in its column `content`. */
const TABLES = ['files', 'evidence']
/** How many pictures are on their way at once. */
const AT_ONCE = 4

/** Each row's values, in COPY's text. */
async function* rowsIn(text: AsyncIterable<Buffer>): AsyncGenerator<string[]> {
  let unfinished = ''
  for await (const chunk of text) {
    const lines = (unfinished + chunk.toString('latin1')).split('\n')
    unfinished = lines.pop() ?? ''
    for (const line of lines) yield line.split('\t')
  }
}
const toLine = (values: string[]): Buffer => Buffer.from(`${values.join('\t')}\n`, 'latin1')

/** Works on a few items at a time, and gives the results in order. */
export async function* inParallel<Item, Result>(
  items: AsyncIterable<Item> | Iterable<Item>,
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const running: Promise<Result>[] = []
  for await (const item of items) {
    const result = work(item)
    // It is awaited in its turn, unless an earlier one fails.
    result.catch(() => undefined)
    if (running.push(result) === AT_ONCE) yield await (running.shift() as Promise<Result>)
  }
  for (const result of running) yield await result
}

/** The pictures that one snapshot has left out. It holds some 200 bytes for each, so the quotas bound it. */
export class PictureNotes {
  readonly #places = new Map<string, { table: string; ctid: string }>()

  constructor(readonly folder: string) {}

  get hashes(): string[] {
    return [...this.#places.keys()]
  }

  /** A table's rows, with hashes for pictures. Undefined for a table that has none. */
  copy(tx: TransactionSql, table: Table): AsyncIterable<Buffer> | undefined {
    return TABLES.includes(table.name) ? this.#copy(tx, table) : undefined
  }

  /** Call it in the snapshot's own transaction. */
  async read(tx: TransactionSql, hash: string): Promise<Buffer> {
    const { table = '', ctid = '' } = this.#places.get(hash) ?? {}
    const [{ content }] = await tx<
      [{ content: Buffer }]
    >`select content from ${tx(table)} where ctid = ${ctid}::text::tid`
    return content
  }

  async *#copy(tx: TransactionSql, { name, columns }: Table): AsyncGenerator<Buffer> {
    const listed = columns.map((it) =>
      it === 'content' ? "encode(sha256(content), 'hex')" : `"${it}"`,
    )
    const copy = await tx
      .unsafe(`copy (select ${listed.join()}, ctid from "${name}") to stdout`)
      .readable()
    for await (const values of rowsIn(copy as AsyncIterable<Buffer>)) {
      const ctid = values.pop() ?? ''
      this.#places.set(values[columns.indexOf('content')] ?? '', { table: name, ctid })
      yield toLine(values)
    }
  }
}

/** Undoes `PictureNotes.copy`. */
export function withPictures(
  { name, columns }: Table,
  text: AsyncIterable<Buffer>,
  readPicture: (hash: string) => Promise<Buffer>,
): AsyncIterable<Buffer> {
  if (!TABLES.includes(name)) return text
  const at = columns.indexOf('content')
  return inParallel(rowsIn(text), async (values) => {
    const hash = values[at] ?? ''
    if (!/^[0-9a-f]{64}$/.test(hash)) throw damaged('it names a picture wrongly')
    return toLine(values.with(at, `\\\\x${(await readPicture(hash)).toString('hex')}`))
  })
}
