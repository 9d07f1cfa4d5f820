import { findAccounts } from '../../db/queries/chirps/statuses.js'
import type { Conversation as OwnConversation } from '../../model/audiences.js'
import { toAccount } from './accounts.js'
import type { Conversation } from './entities.js'
import { statusesById, type Reader } from './statuses.js'

export async function showConversations(
  reader: Reader,
  conversations: OwnConversation[],
): Promise<Conversation[]> {
  const { db, viewer, origins } = reader
  const memberIds = new Set(conversations.flatMap(({ members }) => members.map(({ id }) => id)))
  const accounts = await findAccounts(db, viewer, [...memberIds])
  const lastIds = conversations.flatMap(({ last_chirp }) => last_chirp?.id ?? [])
  const statuses = await statusesById(reader, lastIds)
  return conversations.map(({ id, unread, members, last_chirp }) => {
    const others = members.length > 1 ? members.filter((it) => it.id !== viewer.id) : members
    return {
      id: String(id),
      unread: unread > 0,
      accounts: accounts
        .filter((account) => others.some((it) => it.id === account.id))
        .map((account) => toAccount(account, origins)),
      last_status: statuses.get(last_chirp?.id) ?? null,
    }
  })
}
