import { createReadStream } from 'node:fs'
import { mkdir, readdir, rm, stat } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { text } from 'node:stream/consumers'
import { codeOf, Problem } from '../../model/problem.js'
import { requireRoom } from '../disk.js'
import { Damaged } from './envelope.js'
import { cannot, fileFault, writeWhole } from './whole-file.js'

/** Each file's name, with its version: its size, and whatever else changes when it is written. */
export type Listing = Map<string, string>

/** A place that keeps files by name. A name may have one folder before it. */
export interface Store {
  /** For people. */
  place: string
  /** The files in a folder, or without one at the top. */
  list(folder?: string): Promise<Listing>
  /** Throws `Damaged` if the file is not there. */
  read(name: string): AsyncIterable<Buffer>
  /** The file appears whole, or not at all. */
  write(name: string, content: AsyncIterable<Buffer>): Promise<void>
  remove(name: string): Promise<void>
  /** Only a store that can keep old versions has this. It deletes those of the files that it is allowed to. */
  purge?(isOurs: (name: string) => boolean): Promise<void>
  /** Only a store on one of this machine's disks has this. It throws unless that many bytes fit. */
  requireRoom?(bytes: number): Promise<void>
}

export async function* bytesOf(content: Buffer | string): AsyncGenerator<Buffer> {
  yield Buffer.from(content)
}

/** For a `catch`: undefined if the file is missing or wrong, and any other failure is thrown on. */
export function unlessDamaged(error: unknown): undefined {
  if (!(error instanceof Damaged)) throw error
}

export const readText = async (store: Store, name: string): Promise<string> =>
  (await text(store.read(name)).catch(unlessDamaged)) ?? ''

export const folderStore = (root: string): Store => ({
  place: root,
  async list(folder = '') {
    const names = await readdir(join(root, folder)).catch((error: unknown) => {
      if (codeOf(error) === 'ENOENT') return []
      return cannot('read', root)(error)
    })
    const listing: Listing = new Map()
    for (const name of names) {
      const found = await stat(join(root, folder, name)).catch(() => undefined)
      if (found?.isFile()) listing.set(name, `${found.size} ${found.mtimeMs}`)
    }
    return listing
  },
  async *read(name) {
    try {
      yield* createReadStream(join(root, name)) as AsyncIterable<Buffer>
    } catch (error) {
      const Fault = ['ENOENT', 'EIO'].includes(codeOf(error) ?? '') ? Damaged : Problem
      throw new Fault(`Cannot read ${join(root, name)} (${fileFault(error)})`)
    }
  },
  async write(name, content) {
    const path = join(root, name)
    await mkdir(dirname(path), { recursive: true, mode: 0o700 }).catch(cannot('write', path))
    await writeWhole(path, true, content)
  },
  remove: (name) => rm(join(root, name), { force: true }),
  requireRoom: (bytes) => requireRoom(root, bytes),
})
