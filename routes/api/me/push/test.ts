import { findSubscription } from '../../../../db/queries/notifications/subscriptions.js'
import { found } from '../../../../plugins/http/errors/http-error.js'
import { operation } from '../../../../plugins/operations/operation.js'
import { holderOf } from './_subscribing.js'

export const testPush = operation({
  method: 'POST',
  summary: 'Send this session a push now',
  access: 'owner',
  // It takes no place in a gate, where a silent service would keep others waiting. The outbound client bounds it.
  workload: 'light',
  run: async (context) =>
    context.server.push.test(
      found('Subscription not found', await findSubscription(context.db, holderOf(context))),
    ),
})
