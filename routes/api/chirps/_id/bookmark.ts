import { toggleRoutes } from '../../../../plugins/http/routing/toggle.js'

export default toggleRoutes(
  '/bookmark',
  { summaries: ['Bookmark a chirp, privately', 'Remove a bookmark'] },
  (request, id, on) => request.server.chirps.mark(request, 'bookmark', id, on),
)
