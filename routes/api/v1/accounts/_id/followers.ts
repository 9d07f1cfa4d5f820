import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { addAccountList, forAnyone } from '../../../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  addAccountList(app, '/followers', {
    summary: 'Who follows an account',
    config: forAnyone('read:accounts', 'GET /api/users/:id/followers'),
    list: 'followers',
    of: 'account',
  })
}

export default routes
