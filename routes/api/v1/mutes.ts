import type { Routes } from '../../../plugins/http/routing/index.js'
import { addAccountList, forMember } from '../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  addAccountList(app, '/mutes', {
    summary: 'Whom one has muted',
    config: forMember('read:mutes', 'GET /api/me/mutes'),
    list: 'muted',
  })
}

export default routes
