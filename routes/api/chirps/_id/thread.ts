import { IdParams } from '../../../../model/common.js'
import { Thread, ThreadQuery } from '../../../../model/threads.js'
import { readThread } from '../../../../plugins/features/chirps/threads.js'
import { withEtag } from '../../../../plugins/http/replies/etags.js'
import { linkToNext } from '../../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/thread', {
    config: { access: 'anyone', workload: 'database' },
    schema: {
      summary: 'What a chirp answers, and all that answers it, in reading order',
      params: IdParams,
      querystring: ThreadQuery,
      response: { 200: Thread },
    },
    onSend: withEtag,
    handler: async (request, reply) => {
      const thread = await readThread(request, request.params.id, request.query)
      if (thread.next_after) linkToNext(reply, { after: thread.next_after })
      return thread
    },
  })
}) satisfies Routes
