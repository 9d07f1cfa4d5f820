import { IdParams } from '../../../../../model/common.js'
import { phrase } from '../../../../../model/words.js'
import { operation } from '../../../../../plugins/operations/operation.js'
import { clearAuthenticator } from '../../../../api/me/_codes.js'
import { logged } from '../../_log.js'

export const clearMembersAuthenticator = operation({
  method: 'DELETE',
  summary: 'Clear the authenticator of a member who has lost it, and their recovery codes',
  access: 'operator',
  params: IdParams,
  run: (context, { id }) =>
    logged(context, async (tx, log) => {
      const { handle } = await clearAuthenticator(context.server, tx, id)
      log(phrase('{actor} cleared the authenticator of {name}', { name: `@${handle}` }))
    }),
})
