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
import { phrase } from '../../../../../model/words.js'
import { conflict, found } from '../../../../../plugins/http/errors/http-error.js'
import { operation } from '../../../../../plugins/operations/operation.js'
import {
  actOn,
  because,
  howLong,
  keepAnAdministrator,
  siteTime,
  tell,
  withReason,
} from '../../_acting.js'

const endOf = ({ suspended_until: until }: Account): number =>
  until ? Date.parse(until) : Infinity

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
      const before = found('User', await lockAccount(tx, id))
      const account = found('User', await setSuspended(tx, id, terms))
      if (isSuspended(before) && endOf(account) < endOf(before) && !terms.shorten)
        throw conflict(
          `${owner} is already suspended${howLong(context, before)}`,
          'already_suspended',
        )
      const length = howLong(context, account)
      if (account.suspended_until) await runJobBy(tx, END_SUSPENSIONS_JOB, account.suspended_until)
      const told = account.suspended_until
        ? phrase(
            'Your account was suspended until {time} ({city} time)',
            siteTime(context, account.suspended_until),
          )
        : phrase('Your account was suspended with no end date')
      await tell(context, tx, id, withReason(told, terms))
      const hiding = account.hidden ? ', and hid their content' : ''
      return `suspended ${owner}${length}${hiding}${because(terms)}`
    }),
})

export const unsuspend = operation({
  method: 'DELETE',
  summary: 'Restore a member, and what they posted',
  access: 'moderator',
  params: IdParams,
  run: (context, { id }) =>
    actOn(context, { kind: 'user', target_id: id }, async (tx, { owner }) => {
      if (!isSuspended(found('User', await lockAccount(tx, id)))) return undefined
      await setSuspended(tx, id)
      return `restored ${owner}`
    }),
})
