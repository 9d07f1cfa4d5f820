import { relate } from '../../../../plugins/features/people/relationships.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { addToggle } from '../../../../plugins/http/routing/toggle.js'

const routes: Routes = async (app) => {
  addToggle(
    app,
    '/mute',
    { summaries: ['Hide a member from one’s own lists', 'Stop hiding a member'] },
    (request, id, on) => relate(request, 'mute', id, on),
  )
}

export default routes
