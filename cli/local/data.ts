// What the commands that move a whole community share.
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { Config } from '../../config.js'

/** False for a data folder in which no database has been made yet. */
export function hasDatabase({ databaseUrl, dataDir }: Config): boolean {
  return databaseUrl !== undefined || existsSync(join(dataDir, 'postgres'))
}

const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`

export function census(members: number, chirps: number): string {
  return `${counted(members, 'member')} and ${counted(chirps, 'chirp')}`
}
