import type { Db } from '../../../../db/connection/handle.js'
import { listGroupCounts, lockMembers } from '../../../../db/queries/accounts/roster.js'
import { writeAccounts, type Account } from '../../../../db/queries/accounts/users.js'
import { removeInvitation } from '../../../../db/queries/audiences/invitations.js'
import { addMembers } from '../../../../db/queries/audiences/members.js'
import { setLeft } from '../../../../db/queries/moderation/suspensions.js'
import { MAX_GROUPS } from '../../../../model/bounds.js'
import { BulkAct, BulkOutcome } from '../../../../model/roster.js'
import { OPERATOR } from '../../../../model/viewer.js'
import { phrase, type Phrase } from '../../../../model/words.js'
import { invalid } from '../../../../plugins/http/errors/http-error.js'
import { wordsOf } from '../../../../plugins/http/requests/languages.js'
import { operation } from '../../../../plugins/operations/operation.js'
import { requireRole } from '../../../api/groups/_rules.js'
import { loggedUnderLocks } from '../_log.js'
import { leftEntry } from '../users.js'

/** Each step commits by itself, so no lock is held for longer as the selection grows. */
const MEMBERS_A_STEP = 100

interface Act {
  whyNot: (member: Account, name: string) => Phrase | false
  change: (ids: number[]) => Promise<unknown>
  entry: (name: string) => Phrase
}

const leaving = (tx: Db, has_left: boolean): Act => ({
  whyNot(member, name) {
    if (member.has_left === has_left)
      return has_left
        ? phrase('{name} has already left', { name })
        : phrase('{name} has not left', { name })
    // Every administrator, and so also the last.
    if (!has_left || !member.is_admin) return false
    return phrase('{name} is an administrator, and must be removed alone', { name })
  },
  change: (ids) => setLeft(tx, ids, has_left),
  entry: (name) => leftEntry(name, has_left),
})

const red = (tx: Db, is_chirpy_red: boolean): Act => ({
  whyNot: (member, name) =>
    member.is_chirpy_red === is_chirpy_red &&
    (is_chirpy_red
      ? phrase('{name} already has Chirpy Red', { name })
      : phrase('{name} does not have Chirpy Red', { name })),
  change: (ids) => writeAccounts(tx, ids, { is_chirpy_red }),
  entry: (name) =>
    is_chirpy_red
      ? phrase('{actor} gave {name} Chirpy Red', { name })
      : phrase('{actor} took Chirpy Red from {name}', { name }),
})

/** A private group is not found, even by an administrator who is in it: whoever is added can read it all. */
async function joining(tx: Db, step: number[], groupId?: number): Promise<Act> {
  if (!groupId) throw invalid('group_id is required to add members to a group')
  const group = await requireRole(tx, OPERATOR, groupId)
  const counts = await listGroupCounts(tx, step, groupId)
  return {
    whyNot({ id, has_left, hidden, messages_from }, name) {
      const { isIn, count = 0 } = counts.find((it) => it.id === id) ?? {}
      if (isIn) return phrase('{name} is already in the group', { name })
      if (has_left) return phrase('{name} has left', { name })
      if (hidden) return phrase('{name} is hidden', { name })
      if (messages_from !== 'anyone')
        return phrase('{name} has chosen not to be added to groups', { name })
      return (
        count >= MAX_GROUPS &&
        phrase('{name} is in {max, plural, one {# group} other {# groups}}, which is the most', {
          name,
          max: MAX_GROUPS,
        })
      )
    },
    async change(ids) {
      await removeInvitation(tx, groupId, ids)
      await addMembers(tx, groupId, ids)
    },
    entry: (name) =>
      phrase('{actor} added {name} to the group “{group}”', { name, group: group.name }),
  }
}

async function prepare(tx: Db, { act, ids, group_id }: BulkAct): Promise<Act> {
  if (act === 'add_to_group') return joining(tx, ids, group_id)
  if (act === 'give_red' || act === 'take_red') return red(tx, act === 'give_red')
  return leaving(tx, act === 'mark_left')
}

export const actOnMany = operation({
  method: 'POST',
  summary: 'Do one thing to many members',
  description: 'What is done stays done if it is cut short. Send it again for the rest.',
  access: 'operator',
  workload: 'bulk',
  deadlineSeconds: 120,
  // A key would put all the steps in one transaction.
  isIdempotent: true,
  route: { bodyLimit: 2 ** 20 },
  body: BulkAct,
  reply: BulkOutcome,
  async run(context, order) {
    const t = wordsOf(context)
    const outcome: BulkOutcome = { done: [], skipped: [] }
    const waiting = [...new Set(order.ids)]
    while (waiting.length > 0) {
      const ids = waiting.splice(0, MEMBERS_A_STEP)
      await loggedUnderLocks(context, async (tx, log) => {
        const { whyNot, change, entry } = await prepare(tx, { ...order, ids })
        const members = await lockMembers(tx, ids)
        const due = ids.filter((id) => {
          const member = members.find((it) => it.id === id)
          const name = `@${member?.handle}`
          const reason = member
            ? whyNot(member, name)
            : phrase('Account {id} is not a member', { id })
          if (reason) outcome.skipped.push({ id, reason: t(reason) })
          else log(entry(name))
          return !reason
        })
        if (due.length > 0) await change(due)
        outcome.done.push(...due)
      })
    }
    return outcome
  },
})
