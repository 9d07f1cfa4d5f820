import { Type } from 'typebox'
import { IdParams } from '../../../../../model/common.js'
import type { ThreadEntry } from '../../../../../model/threads.js'
import { readThread } from '../../../../../plugins/features/chirps/threads.js'
import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { Statuses } from '../../../../../plugins/mastodon/entities.js'
import { forAnyone } from '../../../../../plugins/mastodon/routes.js'
import { findStatus, showStatuses } from '../../../../../plugins/mastodon/statuses.js'

/** It has no pages. */
const MAX_DESCENDANTS = 300

export default (async (app) => {
  app.get('/context', {
    config: forAnyone('read:statuses'),
    schema: {
      summary: 'The statuses above and below one',
      params: IdParams,
      response: { 200: Type.Object({ ancestors: Statuses, descendants: Statuses }) },
    },
    handler: async (request) => {
      const { id } = await findStatus(request, request.params.id)
      const { ancestors, descendants } = await readThread(request, id, { limit: MAX_DESCENDANTS })
      const show = (entries: ThreadEntry[]) =>
        showStatuses(
          request,
          entries.filter((it) => 'body' in it),
        )
      return { ancestors: await show(ancestors), descendants: await show(descendants) }
    },
  })
}) satisfies Routes
