// A backup is a line naming its format, gzipped content, and a line with the SHA-256 of both.
import { createHash } from 'node:crypto'
import type { FileHandle } from 'node:fs/promises'
import { pipeline, Readable, type Duplex } from 'node:stream'
import { createGunzip, createGzip } from 'node:zlib'
import { codeOf, Problem } from '../../model/problem.js'

/** Format 2 leaves its pictures out, and names them by their hashes. */
type Format = 1 | 2
const NEWEST_FORMAT = 2
const headingOf = (format: Format): string => `chirpy backup ${format}\n`
const HEADING_BYTES = headingOf(1).length
const CHECKSUM_BYTES = 65
const READ_BYTES = 65_536
/** Higher levels take much longer for a file that is only a little smaller. */
const GZIP = { level: 3, chunkSize: READ_BYTES }

/** A file is missing or wrong, as against out of reach for now. */
export class Damaged extends Problem {}

export const damaged = (reason: string): Problem =>
  new Damaged(`The backup is damaged (${reason}); use another copy`)

export async function* seal(
  content: AsyncIterable<Buffer | string>,
  format: Format,
): AsyncGenerator<Buffer> {
  const heading = Buffer.from(headingOf(format))
  const hash = createHash('sha256').update(heading)
  yield heading
  for await (const chunk of through(content, createGzip(GZIP))) {
    hash.update(chunk)
    yield chunk
  }
  yield Buffer.from(`${hash.digest('hex')}\n`)
}

/** A failure anywhere in the pipeline reaches its last stream, and so whoever reads that. */
const through = (source: AsyncIterable<Buffer | string>, stream: Duplex): AsyncIterable<Buffer> =>
  pipeline(Readable.from(source, { highWaterMark: 1 }), stream, () => undefined)

function checkHeading(start: string): void {
  const format = /^chirpy backup (\d{1,4})\r?\n/.exec(start)?.[1]
  if (!format) throw new Problem('That is not a Chirpy backup; give a file made by chirpy backup')
  if (Number(format) > NEWEST_FORMAT) {
    throw new Problem(`The backup is in format ${format}, from a newer Chirpy; upgrade Chirpy`)
  }
}

/** Gives what lies between the heading and the checksum, and throws at the end if that does not match. */
export async function* unwrap(sealed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const hash = createHash('sha256')
  let [held, isBegun]: [Buffer, boolean] = [Buffer.alloc(0), false]
  for await (const chunk of sealed) {
    held = Buffer.concat([held, chunk])
    if (held.length < HEADING_BYTES + CHECKSUM_BYTES) continue
    if (!isBegun) checkHeading(held.toString('latin1', 0, 20))
    const passed = held.subarray(0, -CHECKSUM_BYTES)
    hash.update(passed)
    held = held.subarray(-CHECKSUM_BYTES)
    yield passed.subarray(isBegun ? 0 : HEADING_BYTES)
    isBegun = true
  }
  if (!isBegun) checkHeading(held.toString('latin1', 0, 20))
  if (held.toString('latin1') !== `${hash.digest('hex')}\n`)
    throw damaged('its checksum does not match, so it was cut short or altered')
}

/** A backup's content. It is known to be whole only once it has been read to its end. */
export async function* unseal(sealed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* through(unwrap(sealed), createGunzip({ chunkSize: READ_BYTES }))
  } catch (error) {
    throw codeOf(error)?.startsWith('Z_') ? damaged('it does not decompress') : error
  }
}

/** From its start, whatever the handle's own position. */
export async function* readAll(file: FileHandle): AsyncGenerator<Buffer> {
  for (let at = 0; ;) {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(READ_BYTES), 0, READ_BYTES, at)
    if (bytesRead === 0) return
    at += bytesRead
    yield buffer.subarray(0, bytesRead)
  }
}
