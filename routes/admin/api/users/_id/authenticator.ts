import type { Routes } from '../../../../../plugins/http/routing.js'
import { addRemoval } from '../../../../../plugins/http/staff-routes.js'

const routes: Routes = async (app) => {
  addRemoval(app, 'operator', '/authenticator', 'Clear a member’s authenticator', ({ db }, id) =>
    app.authenticators.clear(db, id),
  )
}

export default routes
