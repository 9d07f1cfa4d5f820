// Runs tap with one throwaway Postgres, in which each test makes a database of its own.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { startEmbedded } from '#dist/db/embedded/server.js'

const postgres = await startEmbedded()
const env = { ...process.env, TEST_POSTGRES_URL: postgres.url }
const tap = spawn('node_modules/.bin/tap', process.argv.slice(2), { env, stdio: 'inherit' })
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => tap.kill(signal))
const [status] = await once(tap, 'exit')
await postgres.stop()
process.exitCode = status ?? 1
