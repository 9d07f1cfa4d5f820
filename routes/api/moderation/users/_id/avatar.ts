import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { addAvatarRemoval } from '../../../../../plugins/http/moderation/staff-routes.js'

const routes: Routes = async (app) => {
  addAvatarRemoval(app, 'moderator')
}

export default routes
