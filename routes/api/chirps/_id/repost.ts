import type { Routes } from '../../../../plugins/http/routing/index.js'
import { addToggle } from '../../../../plugins/http/routing/toggle.js'

const routes: Routes = async (app) => {
  addToggle(
    app,
    '/repost',
    { summaries: ['Repost a chirp to one’s followers', 'Take back a repost'] },
    (request, id, on) => app.chirps.mark(request, 'repost', id, on),
  )
}

export default routes
