import { findRepostId } from '../../../../../db/queries/chirps/statuses.js'
import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { requirePublic, Visibility } from '../../../../../plugins/mastodon/drafts.js'
import { addStatusToggle } from '../../../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  const toggle = {
    summary: 'Boost a status',
    grant: 'write:statuses',
    options: { visibility: Visibility },
    check: requirePublic,
  } as const
  addStatusToggle(app, 'reblog', toggle, async (request, id, on) => {
    await app.chirps.mark(request, 'repost', id, on)
    return findRepostId(request.db, request.member.id, id)
  })
}

export default routes
