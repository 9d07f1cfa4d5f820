import { listConversationRows, type ConversationRow } from '../../db/queries/audiences/reading.js'
import { toRange } from '../../model/common.js'
import { showAccounts } from './accounts.js'
import type { Conversation } from './entities.js'
import { statusesById, type Reader } from './statuses.js'

export async function showConversations(
  reader: Reader,
  conversations: ConversationRow[],
): Promise<Conversation[]> {
  const accounts = await showAccounts(
    reader,
    conversations.flatMap(({ members }) => members),
  )
  const accountsById = new Map(accounts.map((account) => [Number(account.id), account]))
  const lastIds = conversations.map(({ latest_id }) => latest_id)
  const statuses = await statusesById(reader, lastIds)
  return conversations.map(({ id, unread, members, latest_id }) => {
    const others = members.length > 1 ? members.filter((it) => it.id !== reader.viewer.id) : members
    return {
      id: String(id),
      unread: unread > 0,
      accounts: others.flatMap((it) => accountsById.get(it.id) ?? []),
      last_status: statuses.get(latest_id) ?? null,
    }
  })
}

export const showConversationsAmong = async (
  reader: Reader,
  ids: number[],
): Promise<Conversation[]> =>
  showConversations(
    reader,
    await listConversationRows(reader.db, reader.viewer, toRange({ limit: ids.length }, 'asc'), {
      ids,
    }),
  )
