import { pinChirp } from '../../../../plugins/features/chirps/marks.js'
import { toggleRoutes } from '../../../../plugins/http/routing/toggle.js'

export default toggleRoutes(
  '/pin',
  { summaries: ['Pin one’s chirp to one’s profile', 'Unpin a chirp'] },
  pinChirp,
)
