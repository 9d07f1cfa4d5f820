import { setDefaultGroup } from '../../../../../plugins/features/audiences/groups.js'
import { toggleRoutes } from '../../../../../plugins/http/routing/toggle.js'

export default toggleRoutes(
  '/default',
  {
    summaries: ['Have newcomers join an open group', 'Have them no longer join it'],
    access: 'operator',
  },
  setDefaultGroup,
)
