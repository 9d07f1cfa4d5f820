import { statusToggleRoutes } from '../../../../../plugins/mastodon/routes.js'

export default statusToggleRoutes(
  'favourite',
  { summary: 'Favourite a status', grant: 'write:favourites' },
  (request, id, on) => request.server.chirps.mark(request, 'like', id, on),
)
