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
import { messageOf, Problem } from '../../model/problem.js'
import { settings, type Key } from '../../model/setting-table.js'
import { isOurs, MARK, USER, type Places } from './installed.js'

export interface Step {
  says: string
  take(): unknown
}

const PACKAGE = realpathSync(fileURLToPath(new URL('..', builtFile('manifest.js'))))

export function run(program: string, ...args: string[]): string {
  const { status, stdout, stderr, error } = spawnSync(program, args, { encoding: 'utf8', cwd: '/' })
  if (status === 0) return stdout
  throw new Problem(
    `${program} ${args.join(' ')} failed: ${error ? messageOf(error) : stderr.trim()}`,
  )
}

export const succeeds = (program: string, ...args: string[]): boolean =>
  spawnSync(program, args, { cwd: '/' }).status === 0

const command = (...words: [string, ...string[]]): Step => ({
  says: words.join(' '),
  take: () => run(...words),
})

const file = (path: string, text: string, mode: number, detail = ''): Step => ({
  says: `write ${path}${detail}`,
  take: () => writeFile(path, text, { mode }).then(() => chmodSync(path, mode)),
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
  const given = (key: Key) => [settings[key].name, String(config[key]) || ','] as const
  const values = new Map(config.given.filter((key) => key !== 'port').map(given))
  if (!['DATA_DIR', 'DATABASE_URL'].some((name) => had.has(name) || values.has(name)))
    values.set('DATA_DIR', join(state, 'data'))
  const kept = before
    .split('\n')
    .filter((line) => line && !values.has([...parseEnvFile(line).keys()][0] ?? ''))
  const added = [...values].map(([name, value]) => `${name}="${value.replace(/["\\$`]/g, '\\$&')}"`)
  return file(
    path,
    `${[...kept, ...added].join('\n')}\n`,
    0o640,
    `, with ${[...values.keys()].join(', ')}`,
  )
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
export function installSteps(config: Config, places: Places, extraCerts?: string): Step[] {
  const { program, settings: folder, state, unit, command: link } = places
  const next = `${program}.new`
  const isNodeHidden = /^\/(home|root|tmp|var\/tmp|run\/user)\//.test(process.execPath)
  const nodeIn = (copy: string) => (isNodeHidden ? join(copy, 'node') : process.execPath)
  const parts = ['package.json', 'dist', 'deploy', 'node_modules'].map((it) => join(PACKAGE, it))
  const script = `#!/bin/sh\n${MARK}\nexec "${nodeIn(program)}" ${program}/dist/cli/main.js "$@"\n`
  const copying = [
    {
      says: 'link the embedded Postgres’s libraries',
      take: () => config.databaseUrl ?? findBinaries(undefined),
    },
    command('rm', '-rf', next),
    command('mkdir', '-p', next),
    command(
      'cp',
      '-RH',
      '--preserve=mode',
      ...parts,
      ...(isNodeHidden ? [process.execPath] : []),
      next,
    ),
    command('chmod', '-R', 'u=rwX,go=rX', next),
    // Before the old copy is touched.
    command('runuser', '-u', USER, '--', nodeIn(next), join(next, 'dist/cli/main.js'), '--version'),
    ...(existsSync(unit) ? [command('systemctl', 'stop', 'chirpy')] : []),
    command('rm', '-rf', program),
    command('mv', next, program),
  ]
  const isInPlace = PACKAGE === program
  return [
    ...(succeeds('id', USER)
      ? []
      : [
          command(
            'useradd',
            '--system',
            '--user-group',
            '--home-dir',
            state,
            '--shell',
            '/usr/sbin/nologin',
            USER,
          ),
        ]),
    command('install', '-d', '-m', '750', '-g', USER, folder),
    command('install', '-d', '-m', '700', state),
    settingsFile(config, places),
    command('chgrp', USER, join(folder, '.env')),
    ...(isInPlace ? [] : copying),
    // It may hold a site that root has just restored.
    command('chown', '-R', `${USER}:${USER}`, state),
    ...(existsSync(link) && !isOurs(link) ? [] : [file(link, script, 0o755)]),
    file(
      unit,
      unitText(places, isInPlace ? process.execPath : nodeIn(program), extraCerts),
      0o644,
      ', which lets it bind its ports without being root',
    ),
    command('systemctl', 'daemon-reload'),
    command('systemctl', 'enable', 'chirpy'),
    command('systemctl', 'restart', 'chirpy'),
  ]
}

/** The data, the settings and their user stay. */
export function uninstallSteps({ program, unit, command: link }: Places): Step[] {
  if (existsSync(unit) && !isOurs(unit))
    throw new Problem(`${unit} was not made by this command; remove it yourself`)
  return [
    ...(existsSync(unit)
      ? [
          command('systemctl', 'disable', '--now', 'chirpy'),
          command('rm', unit),
          command('systemctl', 'daemon-reload'),
        ]
      : []),
    ...(isOurs(link) ? [command('rm', link)] : []),
    command('rm', '-rf', program),
  ]
}
