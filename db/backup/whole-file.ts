import { randomBytes } from 'node:crypto'
import { lstatSync } from 'node:fs'
import { open, rename, rm, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { codeOf, messageOf, Problem } from '../../model/problem.js'
import { requireRoom } from '../disk.js'

/** What follows a file's name while it is being written. */
export const PARTIAL_SUFFIX = /\.[0-9a-f]{8}\.partial$/
const ROOM_STEP_BYTES = 2 ** 20

/** Node's message without its code and the call that failed: "no such file or directory". */
export function fileFault(error: unknown): string {
  return /^E[A-Z]+: ([^,]+)/.exec(messageOf(error))?.[1] ?? messageOf(error)
}

/** For a `catch`. */
export const cannot =
  (verb: 'read' | 'write', path: string) =>
  (error: unknown): never => {
    throw new Problem(`Cannot ${verb} ${path} (${fileFault(error)})`)
  }

function checkTarget(path: string, replace: boolean): void {
  const existing = lstatSync(path, { throwIfNoEntry: false })
  if (existing && !existing.isFile()) throw new Problem(`${path} is not a plain file; name one`)
  if (existing && !replace) {
    throw new Problem(`${path} already exists; choose another name, or replace it with --force`)
  }
}

/** Asks for room a step ahead of what is written, since others are writing to the disk too. */
async function* withinRoom(path: string, content: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let granted = 0
  for await (const chunk of content) {
    if (granted < chunk.length) await requireRoom(path, (granted = chunk.length + ROOM_STEP_BYTES))
    granted -= chunk.length
    yield chunk
  }
}

/** Makes a file that only its owner can read. It appears complete and on disk, or not at all. */
export async function writeWhole(
  path: string,
  replace: boolean,
  content: AsyncIterable<Buffer>,
): Promise<void> {
  const partial = `${path}.${randomBytes(4).toString('hex')}.partial`
  try {
    checkTarget(path, replace)
    const file = await open(partial, 'wx', 0o600)
    await writeFile(file, withinRoom(path, content))
      .then(() => file.sync())
      .finally(() => file.close())
    checkTarget(path, replace)
    await rename(partial, path)
    await syncFolder(dirname(path))
  } catch (error) {
    await rm(partial, { force: true }).catch(() => undefined)
    const isFileFault = messageOf(error).startsWith(`${codeOf(error)}: `)
    throw isFileFault ? new Problem(`Cannot write ${path} (${fileFault(error)})`) : error
  }
}

/** Makes the new name survive a power cut, on the file systems that can sync a folder. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path).catch(() => undefined)
  await folder?.sync().catch(() => undefined)
  await folder?.close()
}
