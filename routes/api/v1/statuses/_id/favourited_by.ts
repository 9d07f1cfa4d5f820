import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { addAccountList, forAnyone } from '../../../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  addAccountList(app, '/favourited_by', {
    summary: 'Who favourited a status',
    config: forAnyone('read:accounts', 'GET /api/chirps/:id/likes'),
    list: 'likers',
    of: 'status',
  })
}

export default routes
