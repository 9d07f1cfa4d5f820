import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { addStatusToggle } from '../../../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  addStatusToggle(
    app,
    'favourite',
    { summary: 'Favourite a status', grant: 'write:favourites' },
    (request, id, on) => app.chirps.mark(request, 'like', id, on),
  )
}

export default routes
