import { Type } from 'typebox'
import { makeChirpyRed } from '../../../db/queries/accounts/users.js'
import { NoContent } from '../../../model/common.js'
import { badRequest, found } from '../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

/** `data` is unchecked here, since other events may carry anything. */
const Webhook = Type.Object({
  event: Type.String(),
  data: Type.Optional(Type.Unknown({ description: 'For `user.upgraded`, `{"user_id": 3}`' })),
})

export default (async (app) => {
  app.post('/webhooks', {
    config: { access: 'polka', workload: 'database' },
    schema: { summary: 'Take an event from Polka', body: Webhook, response: { 204: NoContent } },
    handler: async ({ db, body }) => {
      if (body.event === 'user.upgraded') {
        const id = (body.data as { user_id?: unknown } | undefined)?.user_id
        if (typeof id !== 'number' && typeof id !== 'string') {
          throw badRequest('data.user_id must be a number or a string')
        }
        found('User', /^\d{1,15}$/.test(String(id)) && (await makeChirpyRed(db, Number(id))))
      }
    },
  })
}) satisfies Routes
