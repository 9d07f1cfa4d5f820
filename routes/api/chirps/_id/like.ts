import { toggleRoutes } from '../../../../plugins/http/routing/toggle.js'

export default toggleRoutes(
  '/like',
  { summaries: ['Like a chirp', 'Take back a like'] },
  (request, id, on) => request.server.chirps.mark(request, 'like', id, on),
)
