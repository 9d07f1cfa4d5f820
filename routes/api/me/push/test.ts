import { findSubscription } from '../../../../db/queries/notifications/subscriptions.js'
import { NoContent } from '../../../../model/common.js'
import { holderOf } from '../../../../plugins/features/notifications/subscriptions.js'
import { found } from '../../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/test', {
    // It takes no place in a gate, where a silent service would keep others waiting. The outbound client bounds it.
    config: { access: 'owner', workload: 'light' },
    schema: { summary: 'Send this session a push now', response: { 204: NoContent } },
    handler: async (request) =>
      app.push.test(found('Subscription', await findSubscription(request.db, holderOf(request)))),
  })
}) satisfies Routes
