import { listLiked } from '../../../db/queries/chirps/reading.js'
import { forMember, statusListRoute } from '../../../plugins/mastodon/routes.js'

export default statusListRoute(
  '/favourites',
  { summary: 'The statuses that one has favourited', config: forMember('read:favourites') },
  listLiked,
)
