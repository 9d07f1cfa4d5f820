import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { addStatusToggle } from '../../../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  addStatusToggle(
    app,
    'mute',
    { summary: 'Silence a thread', grant: 'write:mutes' },
    (request, id, on) => app.chirps.silence(request, id, on),
  )
}

export default routes
