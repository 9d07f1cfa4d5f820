import { listBookmarks } from '../../../db/queries/chirps/reading.js'
import { forMember, statusListRoute } from '../../../plugins/mastodon/routes.js'

export default statusListRoute(
  '/bookmarks',
  { summary: 'One’s bookmarks', config: forMember('read:bookmarks', 'GET /api/me/bookmarks') },
  listBookmarks,
)
