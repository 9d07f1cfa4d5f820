import { findRepostId } from '../../../../../db/queries/chirps/statuses.js'
import { requirePublic, Visibility } from '../../../../../plugins/mastodon/drafts.js'
import { statusToggleRoutes } from '../../../../../plugins/mastodon/routes.js'

const toggle = {
  summary: 'Boost a status',
  grant: 'write:statuses',
  options: { visibility: Visibility },
  check: requirePublic,
} as const

export default statusToggleRoutes('reblog', toggle, async (request, id, on) => {
  await request.server.chirps.mark(request, 'repost', id, on)
  return findRepostId(request.db, request.member.id, id)
})
