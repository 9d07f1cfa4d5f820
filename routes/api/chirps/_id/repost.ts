import { toggleRoutes } from '../../../../plugins/http/routing/toggle.js'

export default toggleRoutes(
  '/repost',
  { summaries: ['Repost a chirp to one’s followers', 'Take back a repost'] },
  (request, id, on) => request.server.chirps.mark(request, 'repost', id, on),
)
