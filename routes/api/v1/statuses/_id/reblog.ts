import { findRepostId } from '../../../../../db/queries/chirps/statuses.js'
import { Visibility } from '../../../../../plugins/mastodon/drafts.js'
import { cannot, statusToggleRoutes } from '../../../../../plugins/mastodon/routes.js'

const toggle = {
  summary: 'Boost a status',
  grant: 'write:statuses',
  options: { visibility: Visibility },
  check({ visibility }: { visibility?: unknown }) {
    if (visibility && visibility !== 'public')
      throw cannot('A boost is shown to everyone, so visibility must be public')
  },
} as const

export default statusToggleRoutes('reblog', toggle, async (request, id, on) => {
  await request.server.chirps.mark(request, 'repost', id, on)
  return findRepostId(request.db, request.member.id, id)
})
