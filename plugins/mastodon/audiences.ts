// A conversation is Mastodon's own, and a group is shown as a list.
import type { FastifyRequest } from 'fastify'
import type { Db } from '../../db/connection/handle.js'
import { findAccounts, findStatuses, type StatusRow } from '../../db/queries/chirps/statuses.js'
import { findProfile } from '../../db/queries/people/profiles.js'
import type * as own from '../../model/audiences.js'
import { MAX_IN_CONVERSATION } from '../../model/bounds.js'
import { mentionedHandles, shortenMentions } from '../../model/text-pieces.js'
import type { Viewer } from '../../model/viewer.js'
import { openConversation } from '../features/audiences/conversations.js'
import type { Origins } from '../http/requests/origins.js'
import { toAccount } from './accounts.js'
import type { Conversation, List } from './entities.js'
import { cannot } from './routes.js'
import { toStatus } from './statuses.js'

export const toList = ({ id, name }: own.Group): List => ({
  id: String(id),
  title: name,
  replies_policy: 'list',
  exclusive: false,
})

export async function showConversations(
  db: Db,
  viewer: Viewer,
  origins: Origins,
  conversations: own.Conversation[],
): Promise<Conversation[]> {
  const memberIds = new Set(conversations.flatMap(({ members }) => members.map(({ id }) => id)))
  const accounts = await findAccounts(db, viewer, [...memberIds])
  const lastIds = conversations.flatMap(({ last_chirp }) => last_chirp?.id ?? [])
  const rows = await findStatuses(db, viewer, lastIds)
  return conversations.map(({ id, unread, members, last_chirp }) => {
    const others = members.length > 1 ? members.filter((it) => it.id !== viewer.id) : members
    const row = rows.find((it) => it.id === last_chirp?.id)
    return {
      id: String(id),
      unread: unread > 0,
      accounts: accounts
        .filter((account) => others.some((it) => it.id === account.id))
        .map((account) => toAccount(account, origins)),
      last_status: row ? toStatus(row, origins) : null,
    }
  })
}

const namedIn = (request: FastifyRequest, text: string): string[] =>
  mentionedHandles(shortenMentions(text, (host) => request.isOwnHost(host)))

/** Refuses a status that asks for fewer readers than `placed` has, or than the whole site without it. */
export function requireNoWider(
  request: FastifyRequest,
  { visibility = '', status = '' }: { visibility?: string; status?: string },
  placed?: StatusRow,
): void {
  const refuse = (readers: string): never => {
    throw cannot(
      `Nothing was posted, since ${readers} would read it. To write privately, start a new post with the visibility direct`,
    )
  }
  if (!placed?.audience_id) {
    if (visibility && visibility !== 'public') refuse('everyone on this site')
  } else if (visibility === 'direct') {
    if (!placed.is_direct) refuse('the whole group')
    const named = namedIn(request, status)
    const everyone = [
      { id: placed.author_id, current: placed.handle },
      ...(placed.addressees ?? []),
    ]
    const others = everyone.filter(({ id }) => id !== request.member.id)
    const areNamed = others.map(({ current }) => named.includes(current.toLowerCase()))
    if (areNamed.includes(true) && areNamed.includes(false)) refuse('everyone in the conversation')
  }
}

/** The conversation of the member and those whom the text mentions. */
export async function conversationFor(request: FastifyRequest, text: string): Promise<number> {
  const ids: number[] = []
  for (const handle of namedIn(request, text).slice(0, MAX_IN_CONVERSATION + 1)) {
    const profile = await findProfile(request.db, request.viewer, handle)
    if (!profile) throw cannot(`Nothing was posted, since nobody here is @${handle}`)
    ids.push(profile.id)
  }
  return (await openConversation(request, ids)).conversation.id
}
