// A site's backups in one store. Each is a snapshot without its pictures, and a list of those. The list is
// written last, once all else has been read back, so a backup counts only if it has one.
import { createHash } from 'node:crypto'
import { Readable } from 'node:stream'
import { buffer, text } from 'node:stream/consumers'
import type { Sql } from 'postgres'
import { Problem } from '../../model/problem.js'
import { takeSnapshot } from './backup.js'
import { cipherFor, decrypt, type Cipher } from './encryption.js'
import { damaged } from './envelope.js'
import { inParallel, PictureNotes } from './pictures.js'
import { checkBackup, drain, withChecked, type Backup } from './reading.js'
import { newestFirst, stemAt, timeOf } from './schedule.js'
import type { Store } from './store.js'

const SITE_FILE = 'chirpy-site'
const LIST = '.pictures'

export interface Series {
  store: Store
  siteId: string
  keep: number
  /** An age public key. */
  publicKey?: string
}

const hashOf = (bytes: Buffer | string): string => createHash('sha256').update(bytes).digest('hex')
const bytesOf = (content: Buffer | string): AsyncIterable<Buffer> =>
  Readable.from([Buffer.from(content)])
const stemOf = (name: string): string => name.replace(/(Z)\..*$/, '$1')

/** Pictures that are encrypted to another key are in another folder. */
const folderFor = (publicKey?: string): string =>
  publicKey ? `pictures-${hashOf(publicKey).slice(0, 12)}` : 'pictures'

/** Another site's backups would be pruned, and a restore would pick the wrong site. */
async function claim({ store, siteId }: Pick<Series, 'store' | 'siteId'>): Promise<void> {
  if (!(await store.list()).includes(SITE_FILE)) return store.write(SITE_FILE, bytesOf(siteId))
  if ((await text(store.read(SITE_FILE))) === siteId) return
  throw new Problem(
    `${store.place} holds another site’s backups; restore from it, or choose another folder`,
  )
}

async function writeChecked(
  store: Store,
  cipher: Cipher,
  name: string,
  content: Buffer,
): Promise<void> {
  await store.write(name, cipher.encrypt(bytesOf(content)))
  if (!content.equals(await buffer(cipher.decrypt(store.read(name)))))
    throw new Problem(`${store.place} gave ${name} back changed`)
}

/** Writes, reads and removes a small file. */
export async function probe({
  store,
  siteId,
  publicKey,
}: Pick<Series, 'store'> & Partial<Series>): Promise<void> {
  if (siteId) await claim({ store, siteId })
  await writeChecked(store, await cipherFor(publicKey), 'chirpy-test', Buffer.from('A test'))
  await store.remove('chirpy-test')
}

/** Takes a backup, removes what is then too old, and gives the snapshot's name. Call it under the backup lock. */
export async function addBackup(sql: Sql, series: Series, now: number): Promise<string> {
  const { store, publicKey } = series
  await claim(series)
  const cipher = await cipherFor(publicKey)
  const pictures = new PictureNotes(folderFor(publicKey))
  const name = `${stemAt(now)}.snapshot${cipher.suffix}`
  const stored = new Set(await store.list(pictures.folder))
  const pathOf = (hash: string): string => `${pictures.folder}/${hash}${cipher.suffix}`

  async function sendPicture(content: Buffer, path: string): Promise<void> {
    // Whatever is there counts as checked from then on.
    await writeChecked(store, cipher, path, content).catch(async (error: unknown) => {
      await store.remove(path).catch(() => undefined)
      throw error
    })
  }
  await takeSnapshot(
    sql,
    async (sealed, tx) => {
      await store.write(name, cipher.encrypt(sealed))
      const missing = pictures.hashes.filter((hash) => !stored.has(hash + cipher.suffix))
      await drain(
        inParallel(missing, async (hash) =>
          sendPicture(await pictures.read(tx, hash), pathOf(hash)),
        ),
      )
    },
    { pictures },
  )
    .then(() => checkBackup(cipher.decrypt(store.read(name))))
    .catch(async (error: unknown) => {
      await store.remove(name).catch(() => undefined)
      throw error
    })

  const list = [`${pictures.folder}/`, ...pictures.hashes.map(pathOf)].join('\n')
  await writeChecked(store, await cipherFor(), stemAt(now) + LIST, Buffer.from(list))
  await prune(series, now)
  return name
}

async function prune({ store, keep }: Series, now: number): Promise<void> {
  const names = await store.list()
  const lists = names.filter((name) => name.endsWith(LIST) && timeOf(name) > 0)
  const old = newestFirst(lists, now).slice(keep)
  const [wanted, folders] = [new Set<string>(), new Set<string>()]
  for (const list of lists) {
    const [folder = '', ...paths] = (await text(store.read(list))).split('\n')
    if (/^pictures[\w-]*\/$/.test(folder)) folders.add(folder.slice(0, -1))
    if (!old.includes(list)) for (const path of paths) wanted.add(path)
  }
  const keptStems = lists.filter((name) => !old.includes(name)).map(stemOf)
  const doomed = [
    ...old,
    ...names.filter(
      (name) => name.includes('.snapshot') && timeOf(name) > 0 && !keptStems.includes(stemOf(name)),
    ),
  ]
  for (const name of doomed) await store.remove(name)
  for (const folder of folders) {
    const unwanted = (await store.list(folder))
      .map((it) => `${folder}/${it}`)
      .filter((path) => !wanted.has(path) && /\/[0-9a-f]{64}/.test(path))
    await drain(inParallel(unwanted, (path) => store.remove(path)))
  }
}

/** Opens the newest backup, or the newest whose time begins with `at`. `keys` decrypt it. */
export async function withStoredBackup<Result>(
  store: Store,
  { at = '', keys }: { at?: string; keys?: string },
  work: (backup: Backup) => Promise<Result>,
): Promise<Result> {
  const names = await store.list()
  const counts = (name: string) =>
    /\.snapshot(\.age)?$/.test(name) && names.includes(stemOf(name) + LIST)
  const snapshots = newestFirst(names.filter(counts), Date.now())
  const times = snapshots.map((it) => new Date(timeOf(it)).toISOString())
  const name = snapshots[times.findIndex((time) => time.startsWith(at))]
  if (times.length === 0)
    throw new Problem(`${store.place} has no backup in it; name a backup’s file, folder or store`)
  if (!name)
    throw new Problem(
      `No backup is from ${at}; the newest are from ${times.slice(0, 7).join(', ')}`,
    )

  const suffix = name.endsWith('.age') ? '.age' : ''
  const read = (path: string) => (suffix ? decrypt(store.read(path), keys) : store.read(path))
  return withChecked(
    () => read(name),
    (backup) =>
      work({
        ...backup,
        async readPicture(hash) {
          const content = await buffer(read(`${backup.manifest.pictures}/${hash}${suffix}`))
          if (hashOf(content) !== hash) throw damaged(`the picture ${hash} has been altered`)
          return content
        },
      }),
  )
}
