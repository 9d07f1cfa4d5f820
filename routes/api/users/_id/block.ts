import { relate } from '../../../../plugins/features/people/relationships.js'
import { toggleRoutes } from '../../../../plugins/http/routing/toggle.js'

export default toggleRoutes(
  '/block',
  { summaries: ['Block a member, which ends follows both ways', 'Unblock a member'] },
  (request, id, on) => relate(request, 'block', id, on),
)
