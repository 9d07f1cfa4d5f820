import { Option } from 'commander'
import type { Page, PageQuery } from '../../client/index.js'
import { wholeNumber } from '../arguments.js'

const MAX_CHIRPS = 10_000
export const PAGE_SIZE = 200

export function limitOption(of = 'chirps', usually = 20): Option {
  return new Option('-n, --limit <number>', `how many ${of} to show`)
    .argParser(wholeNumber(MAX_CHIRPS))
    .default(usually)
}

/** The newest `limit` items of a list, from as many pages as that takes. */
export async function newest<Item>(
  limit: number,
  list: (query: PageQuery) => Promise<Page<Item>>,
): Promise<Item[]> {
  const items: Item[] = []
  for await (const item of await list({ sort: 'desc', limit: Math.min(limit, PAGE_SIZE) })) {
    if (items.push(item) === limit) break
  }
  return items
}
