import { claimReminders } from '../../../../db/queries/accounts/invitations.js'
import { Count } from '../../../../model/common.js'
import { phrase } from '../../../../model/words.js'
import { operation } from '../../../../plugins/operations/operation.js'
import { logged } from '../_log.js'
import { invitationLetter, requireSignUps } from '../invitations.js'

export const remind = operation({
  method: 'POST',
  summary: 'Mail those who have not joined, unless this has mailed them within the hour',
  access: 'operator',
  reply: Count,
  run(context) {
    const { server } = context
    server.mail.requireOn()
    return logged(context, async (tx, log) => {
      requireSignUps(server)
      const due = await claimReminders(tx)
      await server.mail.queueMailing(tx, due.map(invitationLetter))
      if (due.length > 0)
        log(
          phrase(
            '{actor} mailed {count, plural, one {# person} other {# people}} who had not joined',
            { count: due.length },
          ),
        )
      return { count: due.length }
    })
  },
})
