import type { Routes } from '../../../../../plugins/http/routing.js'
import { addSuspension } from '../../../../../plugins/http/staff-routes.js'

const routes: Routes = async (app) => {
  addSuspension(app, 'operator')
}

export default routes
