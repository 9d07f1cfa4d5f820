import type { Routes } from '../../../plugins/http/routing/index.js'
import { addCases } from '../../../plugins/http/moderation/staff-routes.js'

const routes: Routes = async (app) => {
  addCases(app, 'operator')
}

export default routes
