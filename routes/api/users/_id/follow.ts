import { relate } from '../../../../plugins/features/relationships.js'
import type { Routes } from '../../../../plugins/http/routing.js'
import { addToggle } from '../../../../plugins/http/toggle.js'

const routes: Routes = async (app) => {
  addToggle(
    app,
    '/follow',
    { summaries: ['Follow a member', 'Stop following a member'] },
    (request, id, on) => relate(request, 'follow', id, on),
  )
}

export default routes
