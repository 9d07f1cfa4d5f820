import { listLiked } from '../../../db/queries/chirps/reading.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { addStatusList, forMember } from '../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  addStatusList(
    app,
    '/favourites',
    { summary: 'The statuses that one has favourited', config: forMember('read:favourites') },
    listLiked,
  )
}

export default routes
