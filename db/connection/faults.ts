import { codeOf } from '../../model/problem.js'

const FAULTS = [
  ['timeout', /^(57014|QUERY_TIMEOUT|25P03)$/],
  ['contention', /^40/],
  ['vanished', /^23503$/],
  ['unavailable', /^(08|53|57P|CONNECT|ECONN|EPIPE|ENOENT|ETIMEDOUT|EHOST|ENET|ENOTFOUND|EAI_)/],
] as const

/** Tells the failures that any query can meet from those that are a bug. */
export function databaseFault(error: unknown): (typeof FAULTS)[number][0] | undefined {
  const code = codeOf(error) ?? ''
  return FAULTS.find(([, codes]) => codes.test(code))?.[0]
}
