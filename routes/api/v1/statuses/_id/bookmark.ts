import { markChirp } from '../../../../../plugins/features/chirps/marks.js'
import { statusToggleRoutes } from '../../../../../plugins/mastodon/routes.js'

export default statusToggleRoutes(
  'bookmark',
  { summary: 'Bookmark a status', grant: 'write:bookmarks' },
  (request, id, on) => markChirp(request, 'bookmark', id, on),
)
