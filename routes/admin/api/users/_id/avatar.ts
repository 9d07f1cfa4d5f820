import type { Routes } from '../../../../../plugins/http/routing.js'
import { addAvatarRemoval } from '../../../../../plugins/http/staff-routes.js'

const routes: Routes = async (app) => {
  addAvatarRemoval(app, 'operator')
}

export default routes
