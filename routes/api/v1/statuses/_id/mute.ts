import { statusToggleRoutes } from '../../../../../plugins/mastodon/routes.js'

export default statusToggleRoutes(
  'mute',
  { summary: 'Silence a thread', grant: 'write:mutes' },
  (request, id, on) => request.server.chirps.silence(request, id, on),
)
