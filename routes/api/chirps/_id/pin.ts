import type { Routes } from '../../../../plugins/http/routing/index.js'
import { addToggle } from '../../../../plugins/http/routing/toggle.js'

const routes: Routes = async (app) => {
  addToggle(
    app,
    '/pin',
    { summaries: ['Pin one’s chirp to one’s profile', 'Unpin a chirp'] },
    (request, id, on) => app.chirps.pin(request, id, on),
  )
}

export default routes
