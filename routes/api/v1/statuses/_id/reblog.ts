import { Type } from 'typebox'
import { findRepostId } from '../../../../../db/queries/chirps/statuses.js'
import { markChirp } from '../../../../../plugins/features/chirps/marks.js'
import { cannot, statusToggleRoutes } from '../../../../../plugins/mastodon/routes.js'

const toggle = {
  summary: 'Boost a status',
  grant: 'write:statuses',
  options: {
    visibility: Type.Optional(Type.String({ description: 'Anything but `public` is refused' })),
  },
  check({ visibility }: { visibility?: unknown }) {
    if (visibility && visibility !== 'public')
      throw cannot('A boost is shown to everyone, so visibility must be public')
  },
} as const

export default statusToggleRoutes('reblog', toggle, async (request, id, on) => {
  await markChirp(request, 'repost', id, on)
  return findRepostId(request.db, request.member.id, id)
})
