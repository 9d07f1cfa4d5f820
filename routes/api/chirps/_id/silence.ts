import type { Routes } from '../../../../plugins/http/routing/index.js'
import { addToggle } from '../../../../plugins/http/routing/toggle.js'

const routes: Routes = async (app) => {
  addToggle(
    app,
    '/silence',
    { summaries: ['Stop notifications from a chirp’s thread', 'Hear from a thread again'] },
    (request, id, on) => app.chirps.silence(request, id, on),
  )
}

export default routes
