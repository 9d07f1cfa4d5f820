import { markChirp } from '../../../../plugins/features/chirps/marks.js'
import { toggleRoutes } from '../../../../plugins/http/routing/toggle.js'

export default toggleRoutes(
  '/bookmark',
  { summaries: ['Bookmark a chirp, privately', 'Remove a bookmark'] },
  (request, id, on) => markChirp(request, 'bookmark', id, on),
)
