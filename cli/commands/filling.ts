import { randomBytes } from 'node:crypto'
import { createReadStream } from 'node:fs'
import { buffer } from 'node:stream/consumers'
import { legacyHookDecode } from '@exodus/bytes/encoding-lite.js'
import { loadConfig, type Flags } from '../../config.js'
import { cannot } from '../../db/backup/whole-file.js'
import { loadCommunity } from '../../db/bulk/community.js'
import { requireEmpty, withConnection } from '../../db/bulk/loading.js'
import { CROWD_SIZE, crowdEmail, SAMPLE_EMAIL, seedMany, seedSample } from '../../db/seed/index.js'
import { readFlatFile } from '../../model/flat-file/read.js'
import { Problem } from '../../model/problem.js'
import { hashPassword } from '../../plugins/auth/passwords.js'
import { census, databasePlace, hasDatabase, withPlace, withPostgres } from '../local/database.js'
import { examples, localCommand, wholeNumber } from '../options.js'
import { loadServiceConfig } from '../service/installed.js'
import { oneLine, print } from '../terminal.js'

async function seed({ chirps, ...flags }: Flags & { chirps?: number }): Promise<void> {
  // Not a fixed one, since this database may later face the internet.
  const password = randomBytes(6).toString('hex')
  const passwordHash = await hashPassword(password)
  await withPlace(loadConfig(flags), ({ url, onProgress }) =>
    chirps
      ? seedMany(url, { chirps, passwordHash, onProgress })
      : seedSample(url, { passwordHash }),
  )
  print(`Added ${chirps ? census(CROWD_SIZE, chirps) : 'a sample community'}`)
  print(`  Email     ${chirps ? crowdEmail(1) : SAMPLE_EMAIL}  (or any handle, at example.com)`)
  print(`  Password  ${password}  (the same for all; shown this once)`)
}

localCommand('seed', 'fill an empty database with a sample community')
  .option('--chirps <n>', 'generate this many chirps by 2,000 members', wholeNumber(10_000_000))
  .addHelpText('after', examples('chirpy seed', 'chirpy seed --chirps 1000000 --data-dir big'))
  .action(seed)

/** The file is parsed whole, as the server that wrote it did on every request. */
const MAX_MEGABYTES = 64

async function readText(path: string): Promise<string> {
  const most = MAX_MEGABYTES * 2 ** 20
  const bytes = await buffer(createReadStream(path, { end: most })).catch(cannot('read', path))
  if (bytes.length > most) throw new Problem(`${path} is over the limit of ${MAX_MEGABYTES} MB`)
  if (bytes.toString('latin1', 0, 14) === 'chirpy backup ') {
    throw new Problem(`${path} is a backup; load it with chirpy restore`)
  }
  return legacyHookDecode(bytes)
}

async function importFile(path: string, flags: Flags & { dryRun?: boolean }): Promise<void> {
  const { community, notes } = readFlatFile(await readText(path), new Date())
  const config = loadServiceConfig(flags)
  if (!flags.dryRun) {
    await withPlace(config, ({ url, onProgress }) =>
      loadCommunity(url, community, { alone: true, onProgress }),
    )
  } else if (hasDatabase(config)) {
    await withPostgres(config, (url) => withConnection(url, requireEmpty))
  }
  const held = census(community.members.length, community.chirpCount)
  print(
    flags.dryRun
      ? `Would import ${held}; nothing was changed`
      : `Imported ${held} into ${databasePlace(config)}`,
  )
  for (const note of notes) print(`  ${oneLine(note)}`)
}

localCommand('import <file>', 'load a flat-file Chirpy’s database.json into an empty database')
  .option('--dry-run', 'check the file and report, changing nothing')
  .addHelpText('after', examples('chirpy import database.json --dry-run'))
  .action(importFile)
