import type { Routes } from '../../../../plugins/http/routing/index.js'
import { addToggle } from '../../../../plugins/http/routing/toggle.js'

const routes: Routes = async (app) => {
  addToggle(app, '/like', { summaries: ['Like a chirp', 'Take back a like'] }, (request, id, on) =>
    app.chirps.mark(request, 'like', id, on),
  )
}

export default routes
