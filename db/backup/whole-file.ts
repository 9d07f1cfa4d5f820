import { randomBytes } from 'node:crypto'
import { lstatSync } from 'node:fs'
import { open, rename, rm, type FileHandle } from 'node:fs/promises'
import { dirname } from 'node:path'
import { codeOf, messageOf, Problem } from '../../model/problem.js'

/** What follows a file's name while it is being written. */
export const PARTIAL_SUFFIX = /\.[0-9a-f]{8}\.partial$/

/** Node's message without its code and the call that failed: "no such file or directory". */
export function fileFault(error: unknown): string {
  return /^E[A-Z]+: ([^,]+)/.exec(messageOf(error))?.[1] ?? messageOf(error)
}

function checkTarget(path: string, replace: boolean): void {
  const existing = lstatSync(path, { throwIfNoEntry: false })
  if (existing && !existing.isFile()) throw new Problem(`${path} is not a plain file; name one`)
  if (existing && !replace) {
    throw new Problem(`${path} already exists; choose another name, or replace it with --force`)
  }
}

/** Makes a file that only its owner can read. It appears complete and on disk, or not at all. */
export async function writeWhole<Result>(
  path: string,
  replace: boolean,
  write: (file: FileHandle) => Promise<Result>,
): Promise<Result> {
  const partial = `${path}.${randomBytes(4).toString('hex')}.partial`
  try {
    checkTarget(path, replace)
    const file = await open(partial, 'wx+', 0o600)
    const result = await write(file)
      .then((outcome) => file.sync().then(() => outcome))
      .finally(() => file.close())
    checkTarget(path, replace)
    await rename(partial, path)
    await syncFolder(dirname(path))
    return result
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
