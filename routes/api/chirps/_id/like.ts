import { markChirp } from '../../../../plugins/features/chirps/marks.js'
import { toggleRoutes } from '../../../../plugins/http/routing/toggle.js'

export default toggleRoutes(
  '/like',
  { summaries: ['Like a chirp', 'Take back a like'] },
  (request, id, on) => markChirp(request, 'like', id, on),
)
