import { IdParams } from '../../../../../model/common.js'
import { NewPassword } from '../../../../../model/moderation.js'
import { phrase } from '../../../../../model/words.js'
import { hashPassword } from '../../../../../plugins/auth/passwords.js'
import { randomPassword } from '../../../../../plugins/auth/secrets.js'
import { operation } from '../../../../../plugins/operations/operation.js'
import { replacePassword } from '../../../../api/_passwords.js'
import { logged } from '../../_log.js'

export const giveNewPassword = operation({
  method: 'POST',
  summary: 'Give a member a new password, ending their sessions and API tokens',
  access: 'operator',
  workload: 'hashing',
  params: IdParams,
  reply: NewPassword,
  noStore: true,
  async run(context, { id }) {
    const password = randomPassword()
    const hash = await hashPassword(password)
    await logged(context, async (tx, log) => {
      const { handle } = await replacePassword(context.server, tx, id, hash)
      log(phrase('{actor} reset the password of {name}', { name: `@${handle}` }))
    })
    return { password }
  },
})
