import { relate } from '../../../../plugins/features/people/relationships.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { addToggle } from '../../../../plugins/http/routing/toggle.js'

const routes: Routes = async (app) => {
  addToggle(
    app,
    '/block',
    { summaries: ['Block a member, which ends follows both ways', 'Unblock a member'] },
    (request, id, on) => relate(request, 'block', id, on),
  )
}

export default routes
