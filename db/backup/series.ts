// A site's backups in one store. Each is a snapshot without its pictures, and a list of those. The list is
// written last, once all else has been read back, so a backup counts only if it has one.
import { hash } from 'node:crypto'
import { buffer } from 'node:stream/consumers'
import type { TransactionSql } from 'postgres'
import { Problem } from '../../model/problem.js'
import { withConnection } from '../bulk/loading.js'
import { LOCKS } from '../connection/connect.js'
import type { Db } from '../connection/handle.js'
import { takeSnapshot } from './backup.js'
import { checkClaim, NotOurs, renewClaim } from './claim.js'
import { cipherFor, decrypt } from './encryption.js'
import { Damaged } from './envelope.js'
import { Ledger } from './ledger.js'
import { backupsIn, isOwnName, LIST, PICTURE, SNAPSHOT, stemAt, stemOf, timeOf } from './names.js'
import { PictureNotes } from './pictures.js'
import { withChecked, type Backup } from './reading.js'
import { bytesOf, readText, unlessDamaged, type Store } from './store.js'
import { eachInParallel } from './streams.js'
import { PARTIAL_SUFFIX } from './whole-file.js'

export interface Series {
  store: Store
  keep: number
  /** An age public key. */
  publicKey?: string
  /** How much of what is stored each backup reads again, from 0 to 1. */
  auditShare: number
  signal?: AbortSignal
}

interface Added {
  name: string
  /** The files that it found missing or altered. Those that it needed, it has replaced. */
  damaged: string[]
}

/** Pictures that are encrypted to another key are in another folder. */
const folderFor = (publicKey?: string): string =>
  publicKey ? `pictures-${hash('sha256', publicKey).slice(0, 12)}` : 'pictures'

/** Writes, reads and removes a small file. */
export async function probe(db: Db, { store, publicKey }: Series): Promise<void> {
  const [name, text] = ['chirpy-test', 'A test']
  await cipherFor(publicKey)
  await checkClaim(db, store)
  await store.write(name, bytesOf(text))
  if ((await readText(store, name)) !== text)
    throw new Problem(`${store.place} gave ${name} back changed`)
  await store.remove(name)
}

/** Undefined if another replica is backing up to such a store. The lock goes with its connection. */
export function underBackupLock<Result>(
  url: string,
  store: Store,
  work: () => Promise<Result>,
): Promise<Result | undefined> {
  // Two locks, so that a stalled store never holds up the backup on this machine.
  const lock = store.requireRoom ? LOCKS.backup : LOCKS.backupToStore
  return withConnection(url, async (sql) => {
    const { count } = await sql`select where pg_try_advisory_lock(${LOCKS.space}, ${lock})`
    return count > 0 ? work() : undefined
  })
}

/** Takes a backup, and removes what is then too old. Call it under the backup lock. */
export async function addBackup(
  { db, url }: { db: Db; url: string },
  { store, keep, publicKey, auditShare, signal }: Series,
  now: number,
): Promise<Added> {
  const { suffix, encrypt } = await cipherFor(publicKey)
  const pictures = new PictureNotes(folderFor(publicKey))
  const name = `${stemAt(now)}.snapshot${suffix}`
  const pathOf = (picture: string): string => `${pictures.folder}/${picture}${suffix}`
  await checkClaim(db, store)
  const ledger = await Ledger.open(store)
  const before = await ledger.list([pictures.folder])
  await ledger.audit(before, auditShare)
  const damaged = [...ledger.damaged]

  async function send(sealed: AsyncGenerator<Buffer>, tx: TransactionSql): Promise<void> {
    await ledger.write(name, encrypt(sealed))
    const unsent = pictures.hashes.filter((it) => !ledger.isWhole(pathOf(it)))
    const absent = unsent.filter((it) => !before.has(pathOf(it)))
    await store.requireRoom?.(absent.reduce((sum, it) => sum + pictures.bytesOf(it), 0))
    await eachInParallel(unsent, async (picture) =>
      ledger.write(pathOf(picture), encrypt(bytesOf(await pictures.read(tx, picture)))),
    )
  }
  try {
    await renewClaim(db, store)
    await takeSnapshot(url, send, { pictures, signal })
    // Another copy may have taken the series over in the meantime.
    await checkClaim(db, store)
    ledger.putBefore(backupsIn(before), now)
    const list = [`${pictures.folder}/`, ...pictures.hashes.map(pathOf)].join('\n')
    await ledger.write(stemAt(now) + LIST, bytesOf(list))
  } catch (error) {
    if (error instanceof NotOurs) throw error
    // A disk gets back all that this took. A store keeps the pictures, so that the next try gets further.
    await ledger
      .remove(name)
      .then(() =>
        store.requireRoom ? prune(store, ledger, pictures.folder, Infinity) : ledger.save(),
      )
      .catch(() => undefined)
    throw error
  }
  await prune(store, ledger, pictures.folder, keep)
  return { name, damaged }
}

/** Keeps the newest `keep` backups that are whole, and the pictures that they need. Call it under the series' lock. */
async function prune(
  store: Store,
  ledger: Ledger,
  currentFolder: string,
  keep: number,
): Promise<void> {
  const top = await store.list()
  const backups = backupsIn(top)
  const kept = ledger.newestFirst(backups.filter((it) => !ledger.damaged.has(it))).slice(0, keep)
  const isKept = (name: string): boolean => kept.some((it) => stemOf(it) === stemOf(name))
  const lists = [...top.keys()].filter((name) => stemOf(name) && name.endsWith(LIST))

  const [wanted, folders] = [new Set<string>(), [currentFolder]]
  for (const list of lists) {
    const [folder = '', ...paths] = (await readText(store, list)).split('\n')
    if (/^pictures[\w-]*\/$/.test(folder)) folders.push(folder.slice(0, -1))
    if (isKept(list)) for (const path of paths) wanted.add(path)
  }
  // A list that is cut short no longer says all that its backup needs.
  const knowsWanted = !lists.some((list) => isKept(list) && ledger.damaged.has(list))

  const listing = await ledger.list(folders)
  const isUnwanted = (path: string): boolean => {
    if (PICTURE.test(path)) return knowsWanted && !wanted.has(path)
    // Under the lock, a partial file can only be that of a server which was killed.
    if (PARTIAL_SUFFIX.test(path)) return /^chirpy-(auto-|ledger|site|writer)/.test(path)
    const isOurs = backups.includes(path) || lists.includes(path) || SNAPSHOT.test(path)
    return isOurs && !!stemOf(path) && !isKept(path)
  }
  const unwanted = [...listing.keys()].filter(isUnwanted)
  // The backups go before their pictures, so that none which counts ever lacks one.
  for (const path of unwanted.filter((it) => !PICTURE.test(it))) await ledger.remove(path)
  const pictures = unwanted.filter((it) => PICTURE.test(it))
  await eachInParallel(pictures, (path) => ledger.remove(path))
  ledger.noteVersions(listing)
  await ledger.save()
  await store.purge?.(isOwnName)
}

/** Opens the newest backup, or the newest whose time begins with `at`. `keys` decrypt it. */
export async function withStoredBackup<Result>(
  store: Store,
  { at = '', keys }: { at?: string; keys?: string },
  work: (backup: Backup) => Promise<Result>,
): Promise<Result> {
  const backups = (await Ledger.open(store)).newestFirst(backupsIn(await store.list()))
  const times = backups.map((it) => new Date(timeOf(it)).toISOString())
  const name = backups[times.findIndex((time) => time.startsWith(at))]
  if (times.length === 0)
    throw new Problem(`${store.place} has no backup in it; name a backup’s file, folder or store`)
  if (!name)
    throw new Problem(
      `No backup is from ${at}; the newest are from ${times.slice(0, 7).join(', ')}`,
    )

  const suffix = name.endsWith('.age') ? '.age' : ''
  const read = (path: string) => (suffix ? decrypt(store.read(path), keys) : store.read(path))
  const pictureReader = (folder: string) => async (picture: string) => {
    const content = await buffer(read(`${folder}/${picture}${suffix}`)).catch(unlessDamaged)
    return content && hash('sha256', content) === picture ? content : undefined
  }
  const begin = ({ manifest, rows }: Backup) =>
    work({
      manifest,
      rows,
      readPicture: manifest.pictures ? pictureReader(manifest.pictures) : undefined,
    })
  return withChecked(() => read(name), begin).catch((error: unknown) => {
    const older = times[backups.indexOf(name) + 1]
    if (older && error instanceof Damaged)
      error.message += `. For the one before, add --at ${older}`
    throw error
  })
}
