import type { Routes } from '../../../plugins/http/routing.js'
import { addCases } from '../../../plugins/http/staff-routes.js'

const routes: Routes = async (app) => {
  addCases(app, 'moderator')
}

export default routes
