import { program } from 'commander'
import { loadConfig, type Flags } from '../../config.js'
import { SAMPLE_EMAIL, seedSample } from '../../db/seed/index.js'
import { hashPassword } from '../../plugins/auth/passwords.js'
import { runServer } from '../local/run-server.js'

const PASSWORD = 'chirpy-demo'

function demo({ port }: Flags): Promise<void> {
  // The environment and .env describe a real site: its database, its Redis, its backups.
  return runServer(
    loadConfig({ port, debug: true }, {}, ''),
    async (url) => {
      await seedSample(url, { passwordHash: await hashPassword(PASSWORD) })
    },
    async (origin) => {
      await (await import('../local/demo-talk.js')).postDemoTalk(origin, PASSWORD)
      await (await import('../local/demo-pictures.js')).postDemoPictures(origin, PASSWORD)
      console.error(`Log in as ${SAMPLE_EMAIL} with the password ${PASSWORD}`)
    },
  )
}

program
  .command('demo')
  .description('serve a sample community on a throwaway database, ignoring all settings')
  .option('--port <port>', 'the port to listen on (default: 8080)')
  .action(demo)
