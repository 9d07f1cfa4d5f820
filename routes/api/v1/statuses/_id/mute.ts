import { takeStance } from '../../../../../plugins/features/chirps/marks.js'
import { statusToggleRoutes } from '../../../../../plugins/mastodon/routes.js'

export default statusToggleRoutes(
  'mute',
  { summary: 'Silence a thread', grant: 'write:mutes' },
  (request, id, on) => takeStance(request, 'silence', id, on),
)
