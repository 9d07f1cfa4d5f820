import { takeStance } from '../../../../plugins/features/chirps/marks.js'
import { toggleRoutes } from '../../../../plugins/http/routing/toggle.js'

export default toggleRoutes(
  '/silence',
  { summaries: ['Stop notifications from a chirp’s thread', 'Hear from a thread again'] },
  (request, id, on) => takeStance(request, 'silence', id, on),
)
