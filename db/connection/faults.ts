import { codeOf } from '../../model/problem.js'

const FAULTS = [
  ['timeout', /^(57014|QUERY_TIMEOUT|25P03)$/],
  ['contention', /^40/],
  ['vanished', /^23503$/],
  ['unwritable', /^(25006|53100)$/],
  ['unavailable', /^(08|53|57P|CONNECT|ECONN|EPIPE|ENOENT|ETIMEDOUT|EHOST|ENET|ENOTFOUND|EAI_)/],
] as const

/** Tells the failures that any query can meet from those that are a bug. */
export function databaseFault(error: unknown): (typeof FAULTS)[number][0] | undefined {
  const code = codeOf(error) ?? ''
  return FAULTS.find(([, codes]) => codes.test(code))?.[0]
}

/** For `catch`, on a write that a read or a start can do without. */
export function unlessUnwritable(error: unknown): void {
  if (databaseFault(error) !== 'unwritable') throw error
}

const WARNINGS: Partial<Record<string, string>> = {
  25006: 'The database is read-only, so nothing can be saved',
  53100: 'The database’s disk is full, so nothing new can be saved',
  53200: 'The database is out of memory',
  53300:
    'The database allows no more connections; lower DATABASE_CONNECTIONS or raise max_connections',
}

/** A sentence for the operator, if Postgres's error code names something for them to mend. */
export const warningFor = (code = ''): string | undefined => WARNINGS[code]
