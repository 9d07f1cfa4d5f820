import { Type } from 'typebox'
import { addOneTimeToken, revokeCalendar } from '../../../db/queries/accounts/one-time-tokens.js'
import { digest, randomToken } from '../../../plugins/auth/secrets.js'
import { operation } from '../../../plugins/operations/operation.js'
import { asOwner } from './_ownership.js'

export const newCalendar = operation({
  method: 'POST',
  summary: 'Get a secret address for a calendar to subscribe to. Any earlier one stops working',
  access: 'owner',
  status: 201,
  reply: Type.Object({ url: Type.String() }),
  noStore: true,
  run: (context) =>
    asOwner(context, async (tx, account) => {
      const secret = randomToken()
      await revokeCalendar(tx, account.id)
      await addOneTimeToken(tx, 'calendar', digest(secret), account)
      return { url: `${context.origins.api}/api/calendars/${secret}.ics` }
    }),
})

export const endCalendar = operation({
  method: 'DELETE',
  summary: 'Stop one’s calendar address from working',
  access: 'owner',
  run: ({ db, member }) => revokeCalendar(db, member.id),
})
