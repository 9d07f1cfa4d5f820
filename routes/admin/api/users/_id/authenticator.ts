import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { addRemoval } from '../../../../../plugins/http/moderation/staff-routes.js'

const routes: Routes = async (app) => {
  addRemoval(app, 'operator', '/authenticator', 'Clear a member’s authenticator', ({ db }, id) =>
    app.authenticators.clear(db, id),
  )
}

export default routes
