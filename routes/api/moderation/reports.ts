import type { Routes } from '../../../plugins/http/routing/index.js'
import { addVerdict } from '../../../plugins/http/moderation/staff-routes.js'

const routes: Routes = async (app) => {
  addVerdict(app, 'moderator')
}

export default routes
