import {
  findSubscription,
  removeSubscription,
} from '../../../db/queries/notifications/subscriptions.js'
import { NoContent } from '../../../model/common.js'
import { NewPushSubscription, PushState, PushSubscription } from '../../../model/push.js'
import { holderOf, subscribe } from '../../../plugins/features/notifications/subscriptions.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  const config = { access: 'owner', workload: 'database' } as const
  app.get('/push', {
    config,
    schema: { summary: 'How pushes are sent to this session', response: { 200: PushState } },
    handler: async (request) => ({
      public_key: app.push.publicKey,
      subscription: (await findSubscription(request.db, holderOf(request))) ?? null,
    }),
  })

  app.put('/push', {
    config,
    schema: {
      summary: 'Have pushes sent for as long as this session lasts',
      body: NewPushSubscription,
      response: { 200: PushSubscription },
    },
    handler: (request) => {
      const { kinds, hide_text, quiet_hours: hours } = request.body
      const quiet_hours =
        hours &&
        (hours.from === hours.to
          ? null
          : { from: hours.from, to: hours.to, time_zone: hours.time_zone })
      const choices = { kinds, hide_text, quiet_hours, app: null }
      return subscribe(request, app.outbound, request.body, choices)
    },
  })

  app.delete('/push', {
    config,
    schema: { summary: 'Stop this session’s pushes', response: { 204: NoContent } },
    handler: (request) => removeSubscription(request.db, holderOf(request)),
  })
}) satisfies Routes
