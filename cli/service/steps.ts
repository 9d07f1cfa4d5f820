// What installing and removing the service comes to, as steps that can be shown without being taken.
import { spawnSync } from 'node:child_process'
import { chmodSync, existsSync, readFileSync, realpathSync } from 'node:fs'
import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Config } from '../../config.js'
import { findBinaries } from '../../db/embedded/binaries.js'
import { builtFile } from '../../manifest.js'
import { parseEnvFile } from '../../model/env-file.js'
import { Problem } from '../../model/problem.js'
import { envNameOf } from '../../model/setting-kinds.js'
import { SETTINGS, type Key } from '../../model/setting-table.js'
import { hasDatabase } from '../local/database.js'
import { isOurs, MARK, USER, type Places } from './installed.js'

export interface Step {
  says: string
  take(): unknown
}

const PACKAGE = realpathSync(fileURLToPath(new URL('..', builtFile('manifest.js'))))

export const isInstalledCopy = ({ program }: Places): boolean => PACKAGE === program

/** What an upgrade keeps of the version that it replaces. */
const previousOf = ({ program }: Places): string => `${program}.previous`

/** Arguments that hold no space may be given together in `line`. */
function command(line: string, ...rest: string[]): Step {
  const [program = '', ...args] = [...line.split(' '), ...rest]
  const says = [line, ...rest].join(' ')
  function take(): void {
    const { status, stderr, error } = spawnSync(program, args, { encoding: 'utf8', cwd: '/' })
    if (status !== 0) throw new Problem(`${says} failed: ${error?.message ?? stderr.trim()}`)
  }
  return { says, take }
}

export const succeeds = (program: string, ...args: string[]): boolean =>
  spawnSync(program, args, { cwd: '/' }).status === 0

const when = (condition: boolean, ...steps: Step[]): Step[] => (condition ? steps : [])

const file = (path: string, text: string, mode: number, detail = ''): Step => ({
  says: `write ${path}${detail}`,
  take: () => writeFile(path, text, { mode }).then(() => chmodSync(path, mode)),
})

/** Has one copy of the program change the stopped service's data. If that fails, nothing has changed, and the service starts again. */
const onData = (
  { settings: cwd }: Places,
  node: string,
  copy: string,
  ...args: string[]
): Step => ({
  says: `chirpy ${args.join(' ')}, as the user ${USER}`,
  take() {
    const words = ['-u', USER, '--', node, join(copy, 'dist/cli/main.js'), ...args]
    if (spawnSync('runuser', words, { cwd, stdio: 'inherit' }).status === 0) return
    command('systemctl start chirpy').take()
    throw new Problem(`The ${args[0]} has stopped, and the service runs as it did before`)
  },
})

/** What the file had is kept, but for the settings that are given now. */
function settingsFile(config: Config, { settings: folder, state }: Places): Step {
  const path = join(folder, '.env')
  let before = ''
  try {
    before = readFileSync(path, 'utf8')
  } catch {
    // It is new, or this is a dry run by someone who may not read it.
  }
  const had = parseEnvFile(before)
  const all = { ...config, ...config.fixed }
  const given = (key: Key) => [envNameOf(key, SETTINGS[key]), String(all[key]) || ','] as const
  const values = new Map(config.given.filter((key) => key !== 'port').map(given))
  if (!['DATA_DIR', 'DATABASE_URL'].some((name) => had.has(name) || values.has(name)))
    values.set('DATA_DIR', join(state, 'data'))
  const kept = before
    .split('\n')
    .filter((line) => line && !values.has([...parseEnvFile(line).keys()][0] ?? ''))
  const added = [...values].map(([name, value]) => `${name}="${value.replace(/["\\$`]/g, '\\$&')}"`)
  const text = `${[...kept, ...added].join('\n')}\n`
  return file(path, text, 0o640, `, with ${[...values.keys()].join(', ')}`)
}

function unitText(places: Places, node: string, extraCerts?: string): string {
  const mayBind =
    'CapabilityBoundingSet=CAP_NET_BIND_SERVICE\nAmbientCapabilities=CAP_NET_BIND_SERVICE'
  const trust = extraCerts ? `\nEnvironment="NODE_EXTRA_CA_CERTS=${extraCerts}"` : ''
  return readFileSync(join(PACKAGE, 'deploy/chirpy.service'), 'utf8')
    .replace(/^#.*/, `${MARK} Change it with \`systemctl edit chirpy\`.`)
    .replace(
      /^ExecStart=.*/m,
      () => `ExecStart="${node}" ${places.program}/dist/cli/main.js serve${trust}`,
    )
    .replace(/^CapabilityBoundingSet=$/m, mayBind)
}

/** The service runs a copy, since it cannot see into home folders, and a checkout changes under it. */
export function installSteps(
  config: Config,
  places: Places,
  { extraCerts, backup = true }: { extraCerts?: string; backup?: boolean } = {},
): Step[] {
  const { program, settings: folder, state, unit, command: link } = places
  const next = `${program}.new`
  const isNodeHidden = /^\/(home|root|tmp|var\/tmp|run\/user)\//.test(process.execPath)
  const nodeIn = (copy: string) => (isNodeHidden ? join(copy, 'node') : process.execPath)
  const parts = ['package.json', 'dist', 'deploy', 'node_modules'].map((it) => join(PACKAGE, it))
  if (isNodeHidden) parts.push(process.execPath)
  const script = `#!/bin/sh\n${MARK}\nexec "${nodeIn(program)}" ${program}/dist/cli/main.js "$@"\n`
  const previous = previousOf(places)
  const upgrading = [
    command('systemctl stop chirpy'),
    ...when(
      hasDatabase(config),
      onData(places, nodeIn(next), next, 'upgrade', ...(backup ? [] : ['--no-backup'])),
    ),
    command('rm -rf', previous),
    command('mv', program, previous),
    command('cp', unit, join(previous, 'unit')),
    ...when(isOurs(link), command('cp', link, join(previous, 'command'))),
  ]
  const copying = [
    {
      says: 'link the embedded Postgres’s libraries',
      take: () => config.databaseUrl ?? findBinaries(undefined),
    },
    command('rm -rf', next),
    command('mkdir -p', next),
    command('cp -RH --preserve=mode', ...parts, next),
    command('chmod -R u=rwX,go=rX', next),
    // Before the old copy is touched.
    command('runuser -u', USER, '--', nodeIn(next), join(next, 'dist/cli/main.js'), '--version'),
    ...(existsSync(unit) && existsSync(program) ? upgrading : [command('rm -rf', program)]),
    command('mv', next, program),
  ]
  const isInPlace = isInstalledCopy(places)
  return [
    ...when(
      !succeeds('id', USER),
      command('useradd --system --user-group --shell /usr/sbin/nologin --home-dir', state, USER),
    ),
    command('install -d -m 750 -g', USER, folder),
    command('install -d -m 700', state),
    settingsFile(config, places),
    command('chgrp', USER, join(folder, '.env')),
    // It may hold a site that root has just restored.
    command('chown -R', `${USER}:${USER}`, state),
    ...when(!isInPlace, ...copying),
    ...when(!existsSync(link) || isOurs(link), file(link, script, 0o755)),
    file(
      unit,
      unitText(places, isInPlace ? process.execPath : nodeIn(program), extraCerts),
      0o644,
      ', which lets it bind its ports without being root',
    ),
    command('systemctl daemon-reload'),
    command('systemctl enable chirpy'),
    command('systemctl restart chirpy'),
  ]
}

export function rollBackSteps(places: Places): Step[] {
  const { program, unit, command: link } = places
  const previous = previousOf(places)
  if (!existsSync(previous))
    throw new Problem(`There is no earlier version in ${previous} to go back to`)
  const node = /^ExecStart="([^"]+)"/m.exec(readFileSync(unit, 'utf8'))?.[1] ?? process.execPath
  return [
    command('systemctl stop chirpy'),
    // The newer version reads every older backup, and the older one cannot open the newer database.
    onData(places, node, program, 'rollback'),
    command('rm -rf', program),
    command('mv', previous, program),
    command('cp', join(program, 'unit'), unit),
    ...when(existsSync(join(previous, 'command')), command('cp', join(program, 'command'), link)),
    command('systemctl daemon-reload'),
    command('systemctl start chirpy'),
  ]
}

/** The data, the settings and their user stay. */
export function uninstallSteps(places: Places): Step[] {
  const { program, unit, command: link } = places
  if (existsSync(unit) && !isOurs(unit))
    throw new Problem(`${unit} was not made by this command; remove it yourself`)
  return [
    ...when(
      existsSync(unit),
      command('systemctl disable --now chirpy'),
      command('rm', unit),
      command('systemctl daemon-reload'),
    ),
    ...when(isOurs(link), command('rm', link)),
    command('rm -rf', program, previousOf(places)),
  ]
}
