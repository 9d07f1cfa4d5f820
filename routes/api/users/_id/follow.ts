import { relate } from '../../../../plugins/features/people/relationships.js'
import { toggleRoutes } from '../../../../plugins/http/routing/toggle.js'

export default toggleRoutes(
  '/follow',
  { summaries: ['Follow a member', 'Stop following a member'] },
  (request, id, on) => relate(request, 'follow', id, on),
)
