import type { Routes } from '../../../plugins/http/routing/index.js'
import { mediaUpload } from '../../../plugins/mastodon/media.js'

const routes: Routes = async (app) => {
  await app.register(mediaUpload)
}

export default routes
