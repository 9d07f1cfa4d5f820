import type { Db } from '../../db/connection/handle.js'
import { createAudience, findConversationId } from '../../db/queries/audiences/audiences.js'
import {
  addMembers,
  changeMembership,
  countMemberships,
  findInvitees,
  listMemberIds,
  removeMember,
  type Invitee,
} from '../../db/queries/audiences/members.js'
import { lastChirpId, listConversations } from '../../db/queries/audiences/reading.js'
import { lockedTransaction } from '../../db/queries/locks.js'
import { Conversation, ConversationChanges, NewConversation } from '../../model/audiences.js'
import { MAX_CONVERSATIONS, MAX_IN_CONVERSATION } from '../../model/bounds.js'
import { IdParams, toRange } from '../../model/common.js'
import { asActor, type Viewer } from '../../model/viewer.js'
import { phrase } from '../../model/words.js'
import { denied, found, invalid, missing, tooMany } from '../../plugins/http/errors/http-error.js'
import { list, operation } from '../../plugins/operations/operation.js'
import { requireInConversation, tokenConfined } from './_audiences.js'

export async function requireConversation(
  db: Db,
  viewer: Viewer,
  id: number,
): Promise<Conversation> {
  const [conversation] = await listConversations(db, viewer, toRange({}, 'desc'), { ids: [id] })
  return found('Conversation not found', conversation)
}

export const ownConversations = list({
  summary: 'One’s conversations, by the ids of their last chirps',
  access: 'member',
  item: Conversation,
  sort: 'desc',
  placeOf: lastChirpId,
  etag: true,
  run: ({ db, viewer }, { range }) => listConversations(db, viewer, range),
})

function requireWilling(invitee: Invitee, isIn: boolean): void {
  const who = { handle: `@${invitee.handle}` }
  if (invitee.isBlocked)
    throw denied(
      phrase('You cannot write to {handle} while one of you blocks the other', who),
      'blocked',
    )
  if (isIn) return
  if (invitee.has_left) throw denied(phrase('{handle} has left this site', who), 'not_accepted')
  if (!invitee.takesMessages)
    throw denied(phrase('{handle} does not take new conversations from you', who), 'not_accepted')
}

/** Gives the id of the conversation that these people have, if they have one, and whether all of them are in it. */
async function checkPeople(db: Db, memberId: number, people: number[]) {
  const otherIds = people.filter((id) => id !== memberId)
  const others = await findInvitees(db, memberId, otherIds)
  if (others.length < otherIds.length) throw missing('User not found')
  const id = await findConversationId(db, people)
  const inside = id ? await listMemberIds(db, id) : []
  for (const other of others) requireWilling(other, inside.includes(other.id))
  return { id, isWhole: inside.length === people.length }
}

/** Of two, one who had left is brought back. */
export const openConversation = operation({
  method: 'POST',
  summary: 'Start a conversation, or find the one that these people have',
  access: 'member',
  body: NewConversation,
  reply: Conversation,
  otherReplies: { 201: Conversation },
  async run({ db, allowance, member }, { member_ids }) {
    if (member.isConfined) throw tokenConfined
    const viewer = asActor(member)
    const people = [...new Set([member.id, ...member_ids])].sort((a, b) => a - b)
    if (people.length > MAX_IN_CONVERSATION)
      throw invalid(
        phrase('A conversation can hold {max, plural, one {# person} other {# people}}, with you', {
          max: MAX_IN_CONVERSATION,
        }),
        'too_many',
      )
    const before = await checkPeople(db, member.id, people)
    if (before.id && before.isWhole)
      return { ...(await requireConversation(db, viewer, before.id)), isNew: false }
    if ((await countMemberships(db, member.id, true)) >= MAX_CONVERSATIONS)
      throw tooMany(
        'You are in {max, plural, one {{max} conversation} other {{max} conversations}}. Leave one first',
        MAX_CONVERSATIONS,
      )
    // Before the locks, since a limit may have to be asked of Redis.
    await allowance.spend('event:conversation-started')
    return lockedTransaction(db, async (tx) => {
      const existing = await checkPeople(tx, member.id, people)
      const id = existing.id ?? (await createAudience(tx, { kind: 'direct', people }))
      await addMembers(tx, id, people)
      return { ...(await requireConversation(tx, viewer, id)), isNew: !existing.id }
    })
  },
  respond: (reply, opened) => (reply.code(opened.isNew ? 201 : 200), opened),
})

export const getConversation = operation({
  method: 'GET',
  summary: 'A conversation',
  access: 'member',
  params: IdParams,
  reply: Conversation,
  run: ({ db, viewer }, { id }) => requireConversation(db, viewer, id),
})

export const muteConversation = operation({
  method: 'PUT',
  summary: 'Mute a conversation, or stop',
  access: 'member',
  params: IdParams,
  body: ConversationChanges,
  reply: Conversation,
  async run({ db, member }, { id, muted }) {
    const conversation = await requireConversation(db, asActor(member), id)
    await changeMembership(db, id, member.id, { notify: muted ? 'none' : 'all' })
    return { ...conversation, muted }
  },
})

export const leaveConversation = operation({
  method: 'DELETE',
  summary: 'Leave a conversation',
  access: 'member',
  params: IdParams,
  run: ({ db, member }, { id }) =>
    lockedTransaction(db, async (tx) => {
      await requireInConversation(tx, asActor(member), id)
      await removeMember(tx, member.id, id)
    }),
})
