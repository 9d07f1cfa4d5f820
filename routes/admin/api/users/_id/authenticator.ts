import { removalRoute } from '../../../../../plugins/http/moderation/staff-routes.js'
import type { Routes } from '../../../../../plugins/http/routing/index.js'

export default (async (app) => {
  await app.register(
    removalRoute('operator', '/authenticator', 'Clear a member’s authenticator', (staff, id) =>
      app.authenticators.clear(staff, id),
    ),
  )
}) satisfies Routes
