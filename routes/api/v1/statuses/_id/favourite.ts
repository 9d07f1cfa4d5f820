import { markChirp } from '../../../../../plugins/features/chirps/marks.js'
import { statusToggleRoutes } from '../../../../../plugins/mastodon/routes.js'

export default statusToggleRoutes(
  'favourite',
  { summary: 'Favourite a status', grant: 'write:favourites' },
  (request, id, on) => markChirp(request, 'like', id, on),
)
