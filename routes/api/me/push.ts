import { pick } from '../../../db/queries/clauses.js'
import {
  findSubscription,
  removeSubscription,
} from '../../../db/queries/notifications/subscriptions.js'
import { NewPushSubscription, PushState, PushSubscription } from '../../../model/push.js'
import { operation } from '../../../plugins/operations/operation.js'
import { holderOf, subscribe } from './push/_subscribing.js'

export const getPush = operation({
  method: 'GET',
  summary: 'How pushes are sent to this session',
  access: 'owner',
  reply: PushState,
  run: async (context) => ({
    public_key: context.server.push.publicKey,
    subscription: (await findSubscription(context.db, holderOf(context))) ?? null,
  }),
})

export const startPush = operation({
  method: 'PUT',
  summary: 'Have pushes sent for as long as this session lasts',
  access: 'owner',
  body: NewPushSubscription,
  reply: PushSubscription,
  run(context, { kinds, hide_text, quiet_hours: hours, ...address }) {
    const quiet_hours =
      hours && (hours.from === hours.to ? null : pick(hours, ['from', 'to', 'time_zone']))
    return subscribe(context, address, { kinds, hide_text, quiet_hours, app: null })
  },
})

export const stopPush = operation({
  method: 'DELETE',
  summary: 'Stop this session’s pushes',
  access: 'owner',
  run: (context) => removeSubscription(context.db, holderOf(context)),
})
