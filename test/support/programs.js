import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'

const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']

/**
 * Finds an installed program by any of its names or paths. `skip` is for tap's test options:
 * the reason when the program is missing, which under CI is an error instead.
 */
export function findProgram(...names) {
  const path = names
    .flatMap((name) => (name.startsWith('/') ? [name] : folders.map((it) => join(it, name))))
    .find((candidate) => existsSync(candidate))
  const skip = path ? false : `${names[0]} is not installed`
  if (skip && process.env.CI === 'true') throw new Error(`${skip}, and CI skips no test`)
  return { path, skip }
}

/** Whether a process exists, and is not merely waiting to be reaped. */
export const isRunning = (pid) =>
  /^[^Z]/.test(spawnSync('ps', ['-o', 'stat=', '-p', pid], { encoding: 'utf8' }).stdout)
