import { relate } from '../../../../plugins/features/people/relationships.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { addToggle } from '../../../../plugins/http/routing/toggle.js'

const routes: Routes = async (app) => {
  addToggle(
    app,
    '/follow',
    { summaries: ['Follow a member', 'Stop following a member'] },
    (request, id, on) => relate(request, 'follow', id, on),
  )
}

export default routes
