import { statusToggleRoutes } from '../../../../../plugins/mastodon/routes.js'

export default statusToggleRoutes(
  'bookmark',
  { summary: 'Bookmark a status', grant: 'write:bookmarks' },
  (request, id, on) => request.server.chirps.mark(request, 'bookmark', id, on),
)
