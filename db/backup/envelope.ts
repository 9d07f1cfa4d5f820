// A backup is a line naming its format, gzipped content, and a line with the SHA-256 of both.
import { createHash } from 'node:crypto'
import type { FileHandle } from 'node:fs/promises'
import { pipeline, Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { Problem } from '../../model/problem.js'

const FORMAT = 1
const HEADING = `chirpy backup ${FORMAT}\n`
const CHECKSUM_BYTES = 65
const READ_BYTES = 65_536

export const damaged = (reason: string): Problem =>
  new Problem(`The backup is damaged (${reason}); use another copy`)

export async function* seal(gzipped: AsyncIterable<Buffer>): AsyncGenerator<Buffer | string> {
  const hash = createHash('sha256').update(HEADING)
  yield HEADING
  for await (const chunk of gzipped) {
    hash.update(chunk)
    yield chunk
  }
  yield `${hash.digest('hex')}\n`
}

/** Checks the whole file, and only then gives its content. */
export async function unseal(file: FileHandle): Promise<AsyncIterable<Buffer>> {
  const format = /^chirpy backup (\d{1,4})\r?\n/.exec(await readText(file, 0, 20))?.[1]
  if (!format) throw new Problem('That is not a Chirpy backup; give a file made by chirpy backup')
  if (Number(format) > FORMAT) {
    throw new Problem(`The backup is in format ${format}, from a newer Chirpy; upgrade Chirpy`)
  }
  const end = Math.max(0, (await file.stat()).size - CHECKSUM_BYTES)
  const hash = createHash('sha256')
  for await (const chunk of readRange(file, 0, end)) hash.update(chunk)
  if ((await readText(file, end, CHECKSUM_BYTES)) !== `${hash.digest('hex')}\n`) {
    throw damaged('its checksum does not match, so it was cut short or altered')
  }
  return gunzip(readRange(file, HEADING.length, end))
}

async function* gunzip(gzipped: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    // A failure anywhere in the pipeline reaches its last stream, and so this loop.
    yield* pipeline(
      Readable.from(gzipped),
      createGunzip({ chunkSize: READ_BYTES }),
      () => undefined,
    )
  } catch {
    throw damaged('it does not decompress')
  }
}

async function readBytes(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, position)
  return buffer.subarray(0, bytesRead)
}

async function readText(file: FileHandle, position: number, length: number): Promise<string> {
  return (await readBytes(file, position, length)).toString('latin1')
}

async function* readRange(file: FileHandle, start: number, end: number): AsyncGenerator<Buffer> {
  for (let at = start; at < end; at += READ_BYTES) {
    yield await readBytes(file, at, Math.min(READ_BYTES, end - at))
  }
}
