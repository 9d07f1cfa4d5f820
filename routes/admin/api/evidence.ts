import type { Routes } from '../../../plugins/http/routing/index.js'
import { addEvidence } from '../../../plugins/http/moderation/staff-routes.js'

const routes: Routes = async (app) => {
  addEvidence(app, 'operator')
}

export default routes
