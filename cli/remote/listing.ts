import { Option } from 'commander'
import type { Client, Page, PageQuery } from '../../client/index.js'
import type { Group } from '../../model/audiences.js'
import type { Chirp } from '../../model/chirps.js'
import { EXIT, Failure, misuse } from '../failure.js'
import { wholeNumber } from '../options.js'
import { chirpText, printList } from '../terminal.js'
import type { ClientFlags } from './connection.js'

const MAX_CHIRPS = 10_000
export const PAGE_SIZE = 200

type List<Item> = (query: PageQuery) => Promise<Page<Item>>

export interface ListFlags extends ClientFlags {
  limit: number
}

export function limitOption(of = 'chirps', usually = 20): Option {
  return new Option('-n, --limit <number>', `how many ${of} to show`)
    .argParser(wholeNumber(MAX_CHIRPS))
    .default(usually)
}

/** The newest `limit` items of a list, from as many pages as that takes. */
export async function newest<Item>(limit: number, list: List<Item>): Promise<Item[]> {
  const items: Item[] = []
  for await (const item of await list({ sort: 'desc', limit: Math.min(limit, PAGE_SIZE) })) {
    if (items.push(item) === limit) break
  }
  return items
}

export async function printChirps(flags: ListFlags, list: List<Chirp>): Promise<void> {
  printList(flags, 'chirps', await newest(flags.limit, list), chirpText)
}

/** By its id, or by its name in any case. Anyone can give an open group any name, so one's own come first. */
export async function groupNamed(client: Client, name: string): Promise<Group> {
  if (/^\d+$/.test(name)) return client.groups.get(Number(name))
  const named: Group[] = []
  for await (const group of await client.groups.list({ limit: PAGE_SIZE }))
    if (group.name.toLowerCase() === name.toLowerCase()) named.push(group)
  const own = named.filter((group) => group.membership)
  const [group, other] = own.length > 0 ? own : named
  if (!group) throw new Failure(`You know of no group called ${name}`, EXIT.refused)
  if (other) misuse(`Several groups are called ${name}. Give its id`)
  return group
}
