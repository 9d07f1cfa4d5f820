// Pictures never change, so a backup in a store holds each one's SHA-256, and the store each picture once.
import type { TransactionSql } from 'postgres'
import type { Table } from '../bulk/catalog.js'
import { damaged } from './envelope.js'
import { inParallel } from './streams.js'

/** Each has a picture's bytes in its column `content`. */
const TABLES = ['files', 'evidence']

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

/** The pictures that one snapshot has left out. It holds some 200 bytes for each, so the quotas bound it. */
export class PictureNotes {
  readonly #places = new Map<string, { table: string; ctid: string; bytes: number }>()

  constructor(readonly folder: string) {}

  get hashes(): string[] {
    return [...this.#places.keys()]
  }

  bytesOf(hash: string): number {
    return this.#places.get(hash)?.bytes ?? 0
  }

  /** A table's rows, with hashes for pictures. Undefined for a table that has none. */
  copy(tx: TransactionSql, table: Table): AsyncIterable<Buffer> | undefined {
    return TABLES.includes(table.name) ? this.#copy(tx, table) : undefined
  }

  /** Call it in the snapshot's own transaction. */
  async read(tx: TransactionSql, hash: string): Promise<Buffer> {
    const { table = '', ctid = '' } = this.#places.get(hash) ?? {}
    const [row] = await tx`select content from ${tx(table)} where ctid = ${ctid}::text::tid`
    return row?.content as Buffer
  }

  async *#copy(tx: TransactionSql, { name, columns }: Table): AsyncGenerator<Buffer> {
    const listed = columns.map((it) =>
      it === 'content' ? "encode(sha256(content), 'hex')" : `"${it}"`,
    )
    const rows = `select ${listed.join()}, ctid, octet_length(content) from "${name}"`
    const copy = await tx.unsafe(`copy (${rows}) to stdout`).readable()
    for await (const values of rowsIn(copy as AsyncIterable<Buffer>)) {
      const [ctid = '', bytes] = values.splice(-2)
      const hash = values[columns.indexOf('content')] ?? ''
      this.#places.set(hash, { table: name, ctid, bytes: Number(bytes) })
      yield toLine(values)
    }
  }
}

export type ReadPicture = (hash: string) => Promise<Buffer | undefined>

/** A picture, or a piece of a document, that a restore had to do without. */
export interface Lack {
  table: string
  mediaId: number
  path: string
}

/** Undoes `PictureNotes.copy`. A row whose picture cannot be had goes to `lacking` instead. */
export async function* withPictures(
  { name, columns }: Table,
  text: AsyncIterable<Buffer>,
  readPicture: ReadPicture,
  lacking: Lack[],
): AsyncGenerator<Buffer> {
  if (!TABLES.includes(name)) return void (yield* text)
  const lines = inParallel(rowsIn(text), async (values) => {
    const valueOf = (column: string): string => values[columns.indexOf(column)] ?? ''
    if (!/^[0-9a-f]{64}$/.test(valueOf('content'))) throw damaged('it names a picture wrongly')
    const content = await readPicture(valueOf('content'))
    if (content)
      return toLine(values.with(columns.indexOf('content'), `\\\\x${content.toString('hex')}`))
    lacking.push({ table: name, mediaId: Number(valueOf('media_id')), path: valueOf('path') })
  })
  for await (const line of lines) if (line) yield line
}
