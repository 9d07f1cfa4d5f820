import { existsSync, readFileSync } from 'node:fs'
import { loadConfig, type Config, type Flags } from '../../config.js'

export const USER = 'chirpy'
export const PLACES = {
  program: '/opt/chirpy-service',
  settings: '/etc/chirpy',
  state: '/var/lib/chirpy',
  unit: '/etc/systemd/system/chirpy.service',
  command: '/usr/local/bin/chirpy',
}
export type Places = typeof PLACES

/** In each file that `service install` writes, and may therefore replace. */
export const MARK = '# Written by `chirpy service install`.'

export const isOurs = (path: string): boolean =>
  existsSync(path) && readFileSync(path, 'latin1').includes(MARK)

/** The settings, but for root who names no other site the service's, and its user: so `sudo chirpy doctor` means that site. */
export function loadServiceConfig(flags: Flags): Config {
  if (process.getuid?.() !== 0 || !isOurs(PLACES.unit)) return loadConfig(flags)
  const isInItsFolder = process.cwd() === PLACES.settings
  const { given } = loadConfig(flags)
  if (!isInItsFolder && (given.includes('dataDir') || given.includes('databaseUrl')))
    return loadConfig(flags)
  process.chdir(PLACES.settings)
  process.setgroups?.([])
  process.setgid?.(USER)
  process.setuid?.(USER)
  return loadConfig(flags)
}
