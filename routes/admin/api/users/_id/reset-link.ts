import { addOneTimeToken } from '../../../../../db/queries/accounts/one-time-tokens.js'
import { IdParams } from '../../../../../model/common.js'
import { Link } from '../../../../../model/security.js'
import { phrase } from '../../../../../model/words.js'
import { digest, randomToken } from '../../../../../plugins/auth/secrets.js'
import { operation } from '../../../../../plugins/operations/operation.js'
import { requireAccount } from '../../../../api/_finding.js'
import { logged } from '../../_log.js'

export const makeResetLink = operation({
  method: 'POST',
  summary:
    'Make a link, good for an hour, by which a member can choose a new password, or with passwords off link the provider',
  access: 'operator',
  params: IdParams,
  reply: Link,
  noStore: true,
  run: (context, { id }) =>
    logged(context, async (tx, log) => {
      const [account, token] = [await requireAccount(tx, id), randomToken()]
      await addOneTimeToken(tx, 'reset', digest(token), account)
      log(phrase('{actor} made a reset link for {name}', { name: `@${account.handle}` }))
      return { url: context.server.site.link('/app/reset', { token }) }
    }),
})
