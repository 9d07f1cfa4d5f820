import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { addAccountList, forAnyone } from '../../../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  addAccountList(app, '/reblogged_by', {
    summary: 'Who boosted a status',
    config: forAnyone('read:accounts', 'GET /api/chirps/:id/reposts'),
    list: 'reposters',
    of: 'status',
  })
}

export default routes
