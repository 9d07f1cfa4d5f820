import { spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { extraCertificates, loadConfig, type Config, type Flags } from '../../config.js'
import { Problem } from '../../model/problem.js'
import { localAddressOf } from '../../plugins/doctor/reach.js'
import { listenAt } from '../../plugins/runtime/listening.js'
import { EXIT } from '../failure.js'
import { localOrigin } from '../local/origin.js'
import { oneLine, print } from '../terminal.js'
import { isOurs, PLACES } from './installed.js'
import {
  installSteps,
  isInstalledCopy,
  rollBackSteps,
  succeeds,
  uninstallSteps,
  type Step,
} from './steps.js'

/** The first start makes a database, and an upgrade may migrate one. */
const START_SECONDS = 120
const CERTIFICATE_SECONDS = 30

async function takeAll(steps: Step[], isDryRun: boolean): Promise<void> {
  if (isDryRun) print('It would:')
  for (const step of steps) {
    print(`  ${oneLine(step.says)}`)
    if (!isDryRun) await step.take()
  }
}

function requireSystem(): void {
  if (process.getuid?.() !== 0)
    throw new Problem('This needs root; run it with sudo, or see what it would do with --dry-run')
  if (!succeeds('systemctl', 'show-environment'))
    throw new Problem(
      'This machine is not running systemd; use `chirpy serve --domain`, or the container',
    )
}

async function requireFreePorts({ host, httpsPort, httpPort }: Config): Promise<void> {
  if (succeeds('systemctl', 'is-active', '--quiet', 'chirpy')) return
  for (const [setting, port] of Object.entries({ HTTPS_PORT: httpsPort, HTTP_PORT: httpPort })) {
    const server = createServer()
    await listenAt({ host, port, setting }, (at) => once(server.listen(port, at), 'listening'))
    await once(server.close(), 'close')
  }
}

/** Whether its port for plain HTTP gives `status` at `path` in time. */
async function answers(
  config: Config,
  path: string,
  status: number,
  seconds: number,
): Promise<boolean> {
  const url = localOrigin(localAddressOf(config), config.httpPort) + path
  for (const end = performance.now() + 1000 * seconds; performance.now() < end; await sleep(500)) {
    const signal = AbortSignal.timeout(2000)
    const response = await fetch(url, { redirect: 'manual', signal }).catch(() => undefined)
    if (response?.status === status) return true
  }
  return false
}

/** Another command, as the service. */
const chirpy = (...args: string[]) =>
  spawnSync(process.execPath, [join(PLACES.program, 'dist/cli/main.js'), ...args], {
    cwd: PLACES.settings,
    encoding: 'utf8',
  })

export async function installService(
  given: Flags & { dryRun?: boolean; backup?: boolean },
): Promise<void> {
  const { dryRun = false, backup = true, ...flags } = given
  if (!dryRun) requireSystem()
  const envFile = join(PLACES.settings, '.env')
  const config = loadConfig(flags, undefined, succeeds('test', '-r', envFile) ? envFile : '')
  if (!config.domain) throw new Problem('Name the site’s domain with --domain')
  if (existsSync(PLACES.unit) && !isOurs(PLACES.unit))
    throw new Problem(
      `${PLACES.unit} was not made by this command; to replace it, stop that service and remove the file`,
    )
  if (!dryRun) await requireFreePorts(config)
  await takeAll(installSteps(config, PLACES, { extraCerts: extraCertificates(), backup }), dryRun)
  if (dryRun) return

  if (!(await answers(config, '/api/healthz', 200, START_SECONDS)))
    throw new Problem(
      'The service has not started; `journalctl -u chirpy` says why. After an upgrade, `sudo chirpy rollback` goes back',
    )
  if (await answers(config, '/', 308, CERTIFICATE_SECONDS))
    print(`Chirpy is running at ${config.siteUrl}/app/`)
  else {
    print(
      `Chirpy is running, but has no certificate yet. It will keep trying.\n${chirpy('doctor').stdout}`,
    )
    process.exitCode = EXIT.failed
  }
  const link = chirpy('admin', 'link').stdout.trim()
  if (link) print(`Set it up at this link, which works once:\n  ${link}`)
}

export function upgradeService(backup: boolean): Promise<void> {
  if (isInstalledCopy(PLACES))
    throw new Problem(
      'This is the version that is installed. Run the command from the new one: sudo "$(which node)" dist/cli/main.js upgrade',
    )
  return installService({ backup })
}

export async function rollBackService(): Promise<void> {
  requireSystem()
  await takeAll(rollBackSteps(PLACES), false)
  print('The version from before the upgrade is starting.')
}

export async function uninstallService({ dryRun = false }: { dryRun?: boolean }): Promise<void> {
  if (!dryRun) requireSystem()
  await takeAll(uninstallSteps(PLACES), dryRun)
  print(`The data stays in ${PLACES.state}, and the settings in ${PLACES.settings}.`)
}
