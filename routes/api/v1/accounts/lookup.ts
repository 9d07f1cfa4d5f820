import { Type } from 'typebox'
import { MAX_SEARCH_LENGTH } from '../../../../model/bounds.js'
import { TextUpTo } from '../../../../model/common.js'
import { found } from '../../../../plugins/http/errors/http-error.js'
import { localHandle, showAccount } from '../../../../plugins/mastodon/accounts.js'
import { Account } from '../../../../plugins/mastodon/entities.js'
import { operation } from '../../../../plugins/operations/operation.js'
import { getProfileByHandle } from '../../users/by-handle.js'

export const lookUpAccount = operation({
  method: 'GET',
  summary: 'An account, by its handle',
  access: 'anyone',
  grant: 'read:accounts',
  query: Type.Object({ acct: TextUpTo(MAX_SEARCH_LENGTH) }),
  reply: Account,
  async run(context, { acct }) {
    const handle = found('Account not found', localHandle(context, acct))
    return showAccount(context, (await context.call(getProfileByHandle, { handle })).id)
  },
})
