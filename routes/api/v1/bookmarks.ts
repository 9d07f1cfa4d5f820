import { listBookmarks } from '../../../db/queries/chirps/reading.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { addStatusList, forMember } from '../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  addStatusList(
    app,
    '/bookmarks',
    { summary: 'One’s bookmarks', config: forMember('read:bookmarks', 'GET /api/me/bookmarks') },
    listBookmarks,
  )
}

export default routes
