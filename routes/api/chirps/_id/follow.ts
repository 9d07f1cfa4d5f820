import { takeStance } from '../../../../plugins/features/chirps/marks.js'
import { toggleRoutes } from '../../../../plugins/http/routing/toggle.js'

export default toggleRoutes(
  '/follow',
  { summaries: ['Hear of every reply in a chirp’s thread', 'Stop following it'] },
  (request, id, on) => takeStance(request, 'follow', id, on),
)
