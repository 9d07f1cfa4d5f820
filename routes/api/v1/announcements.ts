import { Type } from 'typebox'
import { Announcement } from '../../../plugins/mastodon/entities.js'
import { Switch } from '../../../plugins/mastodon/parameters.js'
import { statusesById } from '../../../plugins/mastodon/statuses.js'
import { operation } from '../../../plugins/operations/operation.js'
import { standingAnnouncements } from '../announcements.js'

const UNUSED = {
  starts_at: null,
  ends_at: null,
  all_day: false,
  statuses: [],
  emojis: [],
  reactions: [],
}

export const announcementsForApps = operation({
  method: 'GET',
  summary: 'The announcements that stand',
  access: 'anyone',
  grant: 'read:statuses',
  query: Type.Object({ with_dismissed: Switch }),
  reply: Type.Array(Announcement),
  async run(context, { with_dismissed }) {
    const all = await context.call(standingAnnouncements, {})
    const statuses = await statusesById(
      context,
      all.map(({ chirp }) => chirp.id),
    )
    return all.flatMap(({ id, chirp, created_at, dismissed }) => {
      const status = statuses.get(chirp.id)
      if (!status || (dismissed && !with_dismissed)) return []
      const { content, mentions, tags } = status
      const times = { published_at: created_at, updated_at: created_at }
      return { id: String(id), content, mentions, tags, read: dismissed, ...times, ...UNUSED }
    })
  },
})
