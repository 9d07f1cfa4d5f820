import type { Routes } from '../../../plugins/http/routing.js'
import { addContentRemoval } from '../../../plugins/http/staff-routes.js'

const routes: Routes = async (app) => {
  addContentRemoval(app, 'moderator', 'chirp')
}

export default routes
