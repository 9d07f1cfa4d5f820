import { pinChirp } from '../../../../../plugins/features/chirps/marks.js'
import { statusToggleRoutes } from '../../../../../plugins/mastodon/routes.js'

export default statusToggleRoutes(
  'pin',
  { summary: 'Pin one’s status', grant: 'write:accounts' },
  pinChirp,
)
