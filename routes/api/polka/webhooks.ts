import { Type } from 'typebox'
import { makeChirpyRed } from '../../../db/queries/accounts/users.js'
import { found, invalid } from '../../../plugins/http/errors/http-error.js'
import { operation } from '../../../plugins/operations/operation.js'

export const polkaEvent = operation({
  method: 'POST',
  summary: 'Take an event from Polka',
  access: 'polka',
  // `data` is unchecked here, since other events may carry anything.
  body: Type.Object({
    event: Type.String(),
    data: Type.Optional(Type.Unknown({ description: 'For `user.upgraded`, `{"user_id": 3}`' })),
  }),
  async run({ db }, { event, data }) {
    if (event !== 'user.upgraded') return
    const id = (data as { user_id?: unknown } | undefined)?.user_id
    if (typeof id !== 'number' && typeof id !== 'string')
      throw invalid('data.user_id must be a number or a string')
    found('User not found', /^\d{1,15}$/.test(String(id)) && (await makeChirpyRed(db, Number(id))))
  },
})
