import { constants, open } from 'node:fs/promises'
import { text } from 'node:stream/consumers'
import { parseManifest, type Manifest } from '../../model/backup-manifest.js'
import { Problem } from '../../model/problem.js'
import { migrations } from '../migrate.js'
import { AGE_HEADING, decrypt } from './encryption.js'
import { damaged, readAll, unseal, unwrap } from './envelope.js'
import { LineReader } from './lines.js'
import type { ReadPicture } from './pictures.js'
import { drain } from './streams.js'
import { cannot } from './whole-file.js'

/** Anyone can compute a checksum, so a backup's content is not trusted even when that is right. */
export interface Backup {
  manifest: Manifest
  rows: LineReader
  /** For one that leaves its pictures out. It gives nothing for one that is missing or damaged. */
  readPicture?: ReadPicture
}

/** Reads a backup twice: for its checksum, which needs no database, and then for `work`. */
export async function withChecked<Result>(
  read: () => AsyncIterable<Buffer>,
  work: (backup: Backup) => Promise<Result>,
): Promise<Result> {
  await drain(unwrap(read()))
  const rows = new LineReader(unseal(read()))
  try {
    return await work({ manifest: await readManifest(rows), rows })
  } finally {
    await rows.close()
  }
}

/** Checks the file at `path`, and keeps it open for `work`. `keys` decrypt it. */
export async function withBackup<Result>(
  path: string,
  work: (backup: Backup) => Promise<Result>,
  keys?: string,
): Promise<Result> {
  // Without the flag, opening a named pipe would wait for its writer.
  const file = await open(path, constants.O_NONBLOCK).catch(cannot('read', path))
  try {
    if (!(await file.stat()).isFile()) throw new Problem(`${path} is not a plain file; name one`)
    const { buffer: start } = await file.read(Buffer.alloc(AGE_HEADING.length), { position: 0 })
    const read = () =>
      String(start) === AGE_HEADING ? decrypt(readAll(file), keys) : readAll(file)
    return await withChecked(read, async (backup) => {
      if (backup.manifest.pictures)
        throw new Problem(
          'That backup keeps its pictures beside it; name its folder or its store instead',
        )
      return work(backup)
    })
  } finally {
    await file.close()
  }
}

async function readManifest(lines: LineReader): Promise<Manifest> {
  const manifest = parseManifest(await text(lines.take(1)))
  if (!manifest) throw damaged('its manifest is malformed')
  if (manifest.schema > migrations.length) {
    throw new Problem(
      `The backup is newer (schema ${manifest.schema}) than this Chirpy (schema ${migrations.length}); upgrade Chirpy`,
    )
  }
  return manifest
}
