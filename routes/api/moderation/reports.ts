import type { Routes } from '../../../plugins/http/routing.js'
import { addVerdict } from '../../../plugins/http/staff-routes.js'

const routes: Routes = async (app) => {
  addVerdict(app, 'moderator')
}

export default routes
