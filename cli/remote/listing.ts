import { Option } from 'commander'
import type { Chirp, Page, PageQuery } from '../../client/index.js'
import { wholeNumber } from '../arguments.js'

const MAX_CHIRPS = 10_000
const PAGE_SIZE = 200

export function limitOption(): Option {
  return new Option('-n, --limit <number>', 'how many chirps to show')
    .argParser(wholeNumber(MAX_CHIRPS))
    .default(20)
}

/** The newest `limit` chirps of a list, from as many pages as that takes. */
export async function newest(
  limit: number,
  list: (query: PageQuery) => Promise<Page<Chirp>>,
): Promise<Chirp[]> {
  const chirps: Chirp[] = []
  for await (const chirp of await list({ sort: 'desc', limit: Math.min(limit, PAGE_SIZE) })) {
    if (chirps.push(chirp) === limit) break
  }
  return chirps
}
