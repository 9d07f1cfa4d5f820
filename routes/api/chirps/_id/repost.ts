import { markChirp } from '../../../../plugins/features/chirps/marks.js'
import { toggleRoutes } from '../../../../plugins/http/routing/toggle.js'

export default toggleRoutes(
  '/repost',
  { summaries: ['Repost a chirp to one’s followers', 'Take back a repost'] },
  (request, id, on) => markChirp(request, 'repost', id, on),
)
