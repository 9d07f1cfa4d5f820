import { statusToggleRoutes } from '../../../../../plugins/mastodon/routes.js'

export default statusToggleRoutes(
  'pin',
  { summary: 'Pin one’s status', grant: 'write:accounts' },
  (request, id, on) => request.server.chirps.pin(request, id, on),
)
