import { relate } from '../../../../plugins/features/relationships.js'
import type { Routes } from '../../../../plugins/http/routing.js'
import { addToggle } from '../../../../plugins/http/toggle.js'

const routes: Routes = async (app) => {
  addToggle(
    app,
    '/block',
    { summaries: ['Block a member, which ends follows both ways', 'Unblock a member'] },
    (request, id, on) => relate(request, 'block', id, on),
  )
}

export default routes
