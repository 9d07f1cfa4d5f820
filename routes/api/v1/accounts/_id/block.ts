import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { addRelationship } from '../../../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  addRelationship(app, 'block', { summary: 'Block an account' })
}

export default routes
