import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { addAccountList, forAnyone } from '../../../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  addAccountList(app, '/following', {
    summary: 'Whom an account follows',
    config: forAnyone('read:accounts', 'GET /api/users/:id/following'),
    list: 'following',
    of: 'account',
  })
}

export default routes
