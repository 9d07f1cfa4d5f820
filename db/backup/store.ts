import { createReadStream } from 'node:fs'
import { mkdir, readdir, rm, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { codeOf, Problem } from '../../model/problem.js'
import { fileFault, writeWhole } from './whole-file.js'

/** A place that keeps files by name. A name may have one folder before it. */
export interface Store {
  /** For people. */
  place: string
  /** The files in a folder, or without one at the top. */
  list(folder?: string): Promise<string[]>
  read(name: string): AsyncIterable<Buffer>
  /** The file appears whole, or not at all. */
  write(name: string, content: AsyncIterable<Buffer>): Promise<void>
  remove(name: string): Promise<void>
}

export const folderStore = (root: string): Store => ({
  place: root,
  async list(folder = '') {
    const entries = await readdir(join(root, folder), { withFileTypes: true }).catch(
      (error: unknown) => {
        if (codeOf(error) === 'ENOENT') return []
        throw new Problem(`Cannot read ${root} (${fileFault(error)})`)
      },
    )
    return entries.filter((it) => it.isFile()).map((it) => it.name)
  },
  async *read(name) {
    try {
      yield* createReadStream(join(root, name)) as AsyncIterable<Buffer>
    } catch (error) {
      throw new Problem(`Cannot read ${join(root, name)} (${fileFault(error)})`)
    }
  },
  async write(name, content) {
    const path = join(root, name)
    await mkdir(dirname(path), { recursive: true, mode: 0o700 }).catch((error: unknown) => {
      throw new Problem(`Cannot write ${path} (${fileFault(error)})`)
    })
    await writeWhole(path, true, (file) => writeFile(file, content))
  },
  remove: (name) => rm(join(root, name), { force: true }),
})
