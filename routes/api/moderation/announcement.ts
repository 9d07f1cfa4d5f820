import type { Routes } from '../../../plugins/http/routing.js'
import { addAnnouncement } from '../../../plugins/http/staff-routes.js'

const routes: Routes = async (app) => {
  addAnnouncement(app, 'moderator')
}

export default routes
