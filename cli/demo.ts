import { loadConfig, type Flags } from '../config.js'
import { SAMPLE_EMAIL, seedSample } from '../db/seed.js'
import { hashPassword } from '../plugins/auth/passwords.js'
import { run } from './serve.js'

const PASSWORD = 'chirpy-demo'

export function demo({ port }: Flags): Promise<void> {
  // The environment and .env describe a real site: its database, its Redis, its backups.
  return run(loadConfig({ port, debug: true }, {}, ''), async (url) => {
    await seedSample(url, { passwordHash: await hashPassword(PASSWORD) })
    console.error(`Log in as ${SAMPLE_EMAIL} with the password ${PASSWORD}`)
  })
}
