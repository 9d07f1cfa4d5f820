import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { addStatusToggle } from '../../../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  addStatusToggle(
    app,
    'pin',
    { summary: 'Pin one’s status', grant: 'write:accounts' },
    (request, id, on) => app.chirps.pin(request, id, on),
  )
}

export default routes
