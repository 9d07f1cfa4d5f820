import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { addSuspension } from '../../../../../plugins/http/moderation/staff-routes.js'

const routes: Routes = async (app) => {
  addSuspension(app, 'operator')
}

export default routes
