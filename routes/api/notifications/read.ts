import { markChirpsRead, markRead } from '../../../db/queries/notifications/notifications.js'
import { NoContent } from '../../../model/common.js'
import { ReadMark } from '../../../model/notifications.js'
import { badRequest } from '../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/read', {
    config: { access: 'member', workload: 'database' },
    schema: {
      summary: 'Mark notifications as read',
      body: ReadMark,
      response: { 204: NoContent },
    },
    handler: async ({ db, member, body: { up_to_id, chirp_ids } }) => {
      if (up_to_id === undefined && !chirp_ids)
        throw badRequest('up_to_id or chirp_ids is required')
      if (up_to_id !== undefined) await markRead(db, member.id, up_to_id)
      if (chirp_ids) await markChirpsRead(db, member.id, chirp_ids)
    },
  })
}) satisfies Routes
