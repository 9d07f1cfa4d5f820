import type { Routes } from '../../../../plugins/http/routing/index.js'
import { addToggle } from '../../../../plugins/http/routing/toggle.js'

const routes: Routes = async (app) => {
  addToggle(
    app,
    '/bookmark',
    { summaries: ['Bookmark a chirp, privately', 'Remove a bookmark'] },
    (request, id, on) => app.chirps.mark(request, 'bookmark', id, on),
  )
}

export default routes
