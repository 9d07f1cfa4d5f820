import { Type } from 'typebox'
import { listNewestMembers } from '../../../db/queries/people/directory.js'
import { Between } from '../../../model/common.js'
import { showAccounts } from '../../../plugins/mastodon/accounts.js'
import { Accounts } from '../../../plugins/mastodon/entities.js'
import { operation } from '../../../plugins/operations/operation.js'
import { directory } from '../users.js'
import { Limit } from './_paging.js'

export const newestAccounts = operation({
  method: 'GET',
  summary: 'The members, newest first',
  access: 'anyone',
  grant: 'read:accounts',
  sharesLimitsWith: directory,
  query: Type.Object({
    limit: Limit,
    offset: Type.Optional(Between(0, 1_000_000)),
  }),
  reply: Accounts,
  run: async (context, { limit = 40, offset = 0 }) =>
    showAccounts(context, await listNewestMembers(context.db, limit, offset)),
})
