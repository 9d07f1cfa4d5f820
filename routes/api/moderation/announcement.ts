import type { Routes } from '../../../plugins/http/routing/index.js'
import { addAnnouncement } from '../../../plugins/http/moderation/staff-routes.js'

const routes: Routes = async (app) => {
  addAnnouncement(app, 'moderator')
}

export default routes
