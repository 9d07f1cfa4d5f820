import type { Routes } from '../../../plugins/http/routing/index.js'
import { addContentRemoval } from '../../../plugins/http/moderation/staff-routes.js'

const routes: Routes = async (app) => {
  addContentRemoval(app, 'moderator', 'chirp')
}

export default routes
