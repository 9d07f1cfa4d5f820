import type { Routes } from '../../../plugins/http/routing.js'
import { addEvidence } from '../../../plugins/http/staff-routes.js'

const routes: Routes = async (app) => {
  addEvidence(app, 'operator')
}

export default routes
