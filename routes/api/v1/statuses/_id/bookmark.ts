import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { addStatusToggle } from '../../../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  addStatusToggle(
    app,
    'bookmark',
    { summary: 'Bookmark a status', grant: 'write:bookmarks' },
    (request, id, on) => app.chirps.mark(request, 'bookmark', id, on),
  )
}

export default routes
