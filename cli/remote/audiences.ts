import type { Client, Conversation, Group } from '../../client/index.js'
import { EXIT, Failure } from '../failure.js'
import { PAGE_SIZE } from './listing.js'

/** By its id, or by its name in any case. Anyone can give an open group any name, so one's own come first. */
export async function groupNamed(client: Client, name: string): Promise<Group> {
  if (/^\d+$/.test(name)) return client.groups.get(Number(name))
  const named: Group[] = []
  for await (const group of await client.groups.list({ limit: PAGE_SIZE }))
    if (group.name.toLowerCase() === name.toLowerCase()) named.push(group)
  const own = named.filter((group) => group.membership)
  const [group, other] = own.length > 0 ? own : named
  if (!group) throw new Failure(`You know of no group called ${name}`, EXIT.refused)
  if (other) throw new Failure(`Several groups are called ${name}. Give its id`, EXIT.usage)
  return group
}

export async function conversationWith(client: Client, handles: string[]): Promise<Conversation> {
  const ids: number[] = []
  for (const handle of handles) ids.push((await client.users.byHandle(handle)).id)
  return client.conversations.open(ids)
}
