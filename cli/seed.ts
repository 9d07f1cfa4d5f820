import { randomBytes } from 'node:crypto'
import { loadConfig, type Flags } from '../config.js'
import { CROWD_SIZE, crowdEmail, SAMPLE_EMAIL, seedMany, seedSample } from '../db/seed.js'
import { hashPassword } from '../plugins/auth/passwords.js'
import { census } from './data.js'
import { withPostgres } from './open-database.js'
import { withProgress } from './progress.js'
import { print } from './terminal.js'

export async function seed({ chirps, ...flags }: Flags & { chirps?: number }): Promise<void> {
  // Not a fixed one, since this database may later face the internet.
  const password = randomBytes(6).toString('hex')
  const passwordHash = await hashPassword(password)
  await withPostgres(loadConfig(flags), (url) =>
    chirps
      ? withProgress((onProgress) => seedMany(url, { chirps, passwordHash, onProgress }))
      : seedSample(url, { passwordHash }),
  )
  print(`Added ${chirps ? census(CROWD_SIZE, chirps) : 'a sample community'}`)
  print(`  Email     ${chirps ? crowdEmail(1) : SAMPLE_EMAIL}  (or any handle, at example.com)`)
  print(`  Password  ${password}  (the same for all; shown this once)`)
}
