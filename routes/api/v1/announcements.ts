import { Type } from 'typebox'
import { listAnnouncements } from '../../../db/queries/moderation/announcements.js'
import { Announcement } from '../../../plugins/mastodon/entities.js'
import { forAnyone, Switch } from '../../../plugins/mastodon/routes.js'
import { showStatuses } from '../../../plugins/mastodon/statuses.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/announcements', {
    config: forAnyone('read:statuses'),
    schema: {
      summary: 'The announcements that stand',
      querystring: Type.Object({ with_dismissed: Switch }),
      response: { 200: Type.Array(Announcement) },
    },
    handler: async (request) => {
      const all = await listAnnouncements(request.db, request.viewer)
      const statuses = await showStatuses(
        request,
        all.map((it) => it.chirp),
      )
      return all.flatMap(({ id, chirp, created_at, dismissed }) => {
        const status = statuses.find((it) => it.id === String(chirp.id))
        if (!status || (dismissed && !request.query.with_dismissed)) return []
        const { content, mentions, tags } = status
        const times = {
          published_at: created_at,
          updated_at: created_at,
          starts_at: null,
          ends_at: null,
        }
        const none = { statuses: [], emojis: [], reactions: [] }
        return {
          id: String(id),
          content,
          mentions,
          tags,
          read: dismissed,
          all_day: false,
          ...times,
          ...none,
        }
      })
    },
  })
}) satisfies Routes
