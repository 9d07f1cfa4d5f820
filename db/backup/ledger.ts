// What a series' files were when they were written. The site cannot decrypt them, so only this can tell
// whether one is still whole. A lost ledger costs one backup that sends everything again.
import { createHash } from 'node:crypto'
import { dirname } from 'node:path'
import { Problem } from '../../model/problem.js'
import { stemOf, timeOf } from './names.js'
import { bytesOf, readText, unlessDamaged, type Listing, type Store } from './store.js'
import { eachInParallel } from './streams.js'

const FILE = 'chirpy-ledger'
/** So that a long first backup which is cut off need not begin again. */
const SAVE_MS = 5 * 60_000

interface Written {
  sha256: string
  /** As the store listed it when it was last known to be whole. */
  version?: string
}

interface Saved {
  /** Those that have gone longest without being read come first. */
  files: Record<string, Written>
  /** For backups that a fast clock dated later than ones which followed them: a time that keeps the order. */
  times: Record<string, number>
}

export class Ledger {
  /** Missing or altered, and not replaced since. */
  readonly damaged = new Set<string>()
  readonly #files: Map<string, Written>
  readonly #times: Map<string, number>
  #savedAt = performance.now()

  private constructor(
    private readonly store: Store,
    { files = {}, times = {} }: Partial<Saved>,
  ) {
    this.#files = new Map(Object.entries(files))
    this.#times = new Map(Object.entries(times))
  }

  static async open(store: Store): Promise<Ledger> {
    const saved = await readText(store, FILE)
    try {
      return new Ledger(store, JSON.parse(saved) as Saved)
    } catch {
      return new Ledger(store, {})
    }
  }

  /** The top of the store, the folders that it has written to and `moreFolders`, by whole paths. */
  async list(moreFolders: string[] = []): Promise<Listing> {
    const listing = await this.store.list()
    const folders = new Set([...moreFolders, ...[...this.#files.keys()].map(dirname)])
    folders.delete('.')
    for (const folder of folders)
      for (const [name, version] of await this.store.list(folder))
        listing.set(`${folder}/${name}`, version)
    return listing
  }

  isWhole(path: string): boolean {
    return this.#files.has(path) && !this.damaged.has(path)
  }

  /** Reads each file that is listed differently now, and `share` of the others, for damage that a listing hides. */
  async audit(listing: Listing, share: number): Promise<void> {
    const turns = Math.ceil(share * this.#files.size)
    const suspects = [...this.#files].filter(
      ([path, { version }], at) => at < turns || !version || version !== listing.get(path),
    )
    await eachInParallel(suspects, async ([path, { sha256 }]) => {
      if (!listing.has(path) || (await this.#hashOf(path)) !== sha256) this.damaged.add(path)
      this.#note(path, sha256)
    })
  }

  /** Throws unless the file reads back as it was sent. */
  async write(path: string, content: AsyncIterable<Buffer>): Promise<void> {
    const hash = createHash('sha256')
    async function* hashed(): AsyncGenerator<Buffer> {
      for await (const chunk of content) {
        hash.update(chunk)
        yield chunk
      }
    }
    await this.store.write(path, hashed())
    const sha256 = hash.digest('hex')
    if ((await this.#hashOf(path)) !== sha256)
      throw new Problem(`${this.store.place} gave ${path} back changed`)
    this.damaged.delete(path)
    this.#note(path, sha256)
    if (performance.now() - this.#savedAt > SAVE_MS) await this.save()
  }

  async remove(path: string): Promise<void> {
    await this.store.remove(path)
    this.#files.delete(path)
    this.#times.delete(stemOf(path))
  }

  /** Takes the versions from `listing`, of the files that it has just read or written. */
  noteVersions(listing: Listing): void {
    for (const [path, written] of this.#files) {
      if (!listing.has(path)) this.#files.delete(path)
      else if (!this.damaged.has(path)) written.version ??= listing.get(path)
    }
  }

  save(): Promise<void> {
    this.#savedAt = performance.now()
    const [files, times] = [Object.fromEntries(this.#files), Object.fromEntries(this.#times)]
    return this.store.write(FILE, bytesOf(JSON.stringify({ files, times } satisfies Saved)))
  }

  newestFirst(backups: string[]): string[] {
    return backups.toSorted((a, b) => this.#timeOf(b) - this.#timeOf(a))
  }

  /** Makes sure that `backups` all count as older than one that is taken `now`. */
  putBefore(backups: string[], now: number): void {
    let next = now
    for (const name of this.newestFirst(backups))
      if (this.#timeOf(name) >= next) this.#times.set(stemOf(name), --next)
  }

  #timeOf(name: string): number {
    return this.#times.get(stemOf(name)) ?? timeOf(name)
  }

  #note(path: string, sha256: string): void {
    this.#files.delete(path)
    this.#files.set(path, { sha256 })
  }

  async #hashOf(path: string): Promise<string | undefined> {
    const hash = createHash('sha256')
    try {
      for await (const chunk of this.store.read(path)) hash.update(chunk)
    } catch (error) {
      return unlessDamaged(error)
    }
    return hash.digest('hex')
  }
}
