import { relate } from '../../../../plugins/features/people/relationships.js'
import { toggleRoutes } from '../../../../plugins/http/routing/toggle.js'

export default toggleRoutes(
  '/mute',
  { summaries: ['Hide a member from one’s own lists', 'Stop hiding a member'] },
  (request, id, on) => relate(request, 'mute', id, on),
)
