import type { Routes } from '../../../plugins/http/routing/index.js'
import { addAccountList, forMember } from '../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  addAccountList(app, '/blocks', {
    summary: 'Whom one has blocked',
    config: forMember('read:blocks', 'GET /api/me/blocks'),
    list: 'blocked',
  })
}

export default routes
