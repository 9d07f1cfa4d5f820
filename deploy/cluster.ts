// `npm run cluster`: the arrangement of nginx.conf on one machine, until Ctrl-C.
import { resolve } from 'node:path'
import { Command } from 'commander'
import { untilSignalled } from '../cli/signals.js'
import { oneLine } from '../cli/terminal.js'
import { loadConfig, type Flags } from '../config.js'
import { messageOf } from '../model/problem.js'
import { startFleet, type Fleet } from './fleet.js'

/** Lines of the replicas' banners: those that the cluster's replaces, and those that it repeats. */
const REPLACED = /^ {2}(Console|Data) /
const REPEATED = /^ {2}(Operator|Password) /

function banner({ url, replicas, staticServer, sharesLimits }: Fleet, data: string): string {
  const limits = sharesLimits
    ? 'shared through Redis'
    : 'counted by each replica for itself, since Redis is not installed'
  return [
    `Chirpy is running behind nginx at ${url}/app/ (Ctrl-C stops it)`,
    ...[...replicas, staticServer].map((it) => `  ${it.name.padEnd(9)} ${it.url}, pid ${it.pid}`),
    `  Console   ${url}/admin/metrics`,
    `  Data      ${data}`,
    `  Limits    ${limits}`,
  ].join('\n')
}

/** Chirpy logs JSON to a pipe; nginx and Redis log text. */
function readable(line: string): string {
  try {
    const { msg, err } = JSON.parse(line) as { msg: string; err?: { message: string } }
    return err ? `${msg}: ${err.message}` : msg
  } catch {
    return line
  }
}

async function run(flags: Flags): Promise<void> {
  const signalled = untilSignalled()
  // No .env: it describes the real site, and a trial must not touch that by accident.
  const config = loadConfig(flags, process.env, '')
  const dataDir = flags.dataDir || process.env.DATA_DIR ? config.dataDir : undefined
  // Backups of throwaway data would push out real ones.
  const backupDir = dataDir || config.databaseUrl ? config.backupDir : undefined
  // The servers run in a temporary folder, where a relative path would be lost with it.
  const env = { ...process.env, BACKUP_DIR: backupDir && resolve(backupDir) }

  const credentials: string[] = []
  const report = (name: string, line: string): void => {
    if (REPEATED.test(line)) credentials.push(line)
    else if (!REPLACED.test(line)) console.log(`${name.padEnd(8)} ${oneLine(readable(line))}`)
  }
  const fleet = await startFleet({ port: config.port, dataDir, env, report })
  const data = config.databaseUrl ? 'in the Postgres at DATABASE_URL' : dataDir
  console.error([banner(fleet, data ?? 'thrown away on exit'), ...credentials].join('\n'))
  await signalled
  await fleet.stop()
}

// A closed terminal must not cut the stopping short.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined)

await new Command('npm run cluster --')
  .description('run nginx, three API replicas, a static server, Postgres and Redis')
  .option('--port <port>', 'the port nginx listens on (default: 8080)')
  .option('--data-dir <dir>', 'keep the data in this folder (default: throw it away)')
  .action(run)
  .parseAsync()
  .catch((error: unknown) => {
    console.error(`chirpy: ${oneLine(messageOf(error))}`)
    process.exitCode = 1
  })
