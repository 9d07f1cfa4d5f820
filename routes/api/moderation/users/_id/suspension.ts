import { lockAccount, type Account } from '../../../../../db/queries/accounts/users.js'
import { BOTH_LOCKS } from '../../../../../db/queries/locks.js'
import {
  END_SUSPENSIONS_JOB,
  setSuspended,
} from '../../../../../db/queries/moderation/suspensions.js'
import { runJobBy } from '../../../../../db/queries/site/jobs.js'
import { IdParams } from '../../../../../model/common.js'
import { Suspension } from '../../../../../model/moderation.js'
import { isSuspended } from '../../../../../model/suspensions.js'
import { phrase, type Phrase, type Values, type Words } from '../../../../../model/words.js'
import { conflict, found } from '../../../../../plugins/http/errors/http-error.js'
import { operation } from '../../../../../plugins/operations/operation.js'
import { actOn, keepAnAdministrator, siteTime, tell, withReason } from '../../_acting.js'

const endOf = ({ suspended_until: until }: Account): number =>
  until ? Date.parse(until) : Infinity

/** `end` is from `siteTime`, if it has one. */
function suspensionLine(name: Words, isHidden: boolean, end?: Values): Phrase {
  if (!end)
    return isHidden
      ? phrase('{actor} suspended {name} with no end date, and hid their content', { name })
      : phrase('{actor} suspended {name} with no end date', { name })
  return isHidden
    ? phrase('{actor} suspended {name} until {time} ({city} time), and hid their content', {
        name,
        ...end,
      })
    : phrase('{actor} suspended {name} until {time} ({city} time)', { name, ...end })
}

export const suspend = operation({
  method: 'PUT',
  summary: 'Suspend a member, and tell them',
  access: 'moderator',
  params: IdParams,
  body: Suspension,
  run: (context, { id, ...terms }) =>
    actOn(context, { kind: 'user', target_id: id }, async (tx, { owner }) => {
      await tx.rows(BOTH_LOCKS)
      await keepAnAdministrator(context, tx, id)
      const before = found('User not found', await lockAccount(tx, id))
      const account = found('User not found', await setSuspended(tx, id, terms))
      if (isSuspended(before) && endOf(account) < endOf(before) && !terms.shorten)
        throw conflict(
          before.suspended_until
            ? phrase('{name} is already suspended until {time} ({city} time)', {
                name: owner,
                ...siteTime(context, before.suspended_until),
              })
            : phrase('{name} is already suspended with no end date', { name: owner }),
          'already_suspended',
        )
      const { suspended_until: until, hidden } = account
      if (until) await runJobBy(tx, END_SUSPENSIONS_JOB, until)
      const end = until ? siteTime(context, until) : undefined
      const told = end
        ? phrase('Your account was suspended until {time} ({city} time)', end)
        : phrase('Your account was suspended with no end date')
      await tell(context, tx, id, withReason(told, terms))
      return withReason(suspensionLine(owner, hidden, end), terms)
    }),
})

export const unsuspend = operation({
  method: 'DELETE',
  summary: 'Restore a member, and what they posted',
  access: 'moderator',
  params: IdParams,
  run: (context, { id }) =>
    actOn(context, { kind: 'user', target_id: id }, async (tx, { owner }) => {
      if (!isSuspended(found('User not found', await lockAccount(tx, id)))) return undefined
      await setSuspended(tx, id)
      return phrase('{actor} restored {name}', { name: owner })
    }),
})
