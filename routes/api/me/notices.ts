import { Type } from 'typebox'
import { listNotices, removeNotice } from '../../../db/queries/moderation/notices.js'
import { IdParams, NoContent, PageQuery } from '../../../model/common.js'
import { Notice } from '../../../model/moderation.js'
import { page } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  const config = { access: 'member', workload: 'database' } as const

  app.get('/notices', {
    config,
    schema: {
      summary: 'What moderators have told one',
      querystring: PageQuery,
      response: { 200: Type.Array(Notice) },
    },
    handler: ({ db, member }, reply) =>
      page(reply, 'desc', (range) => listNotices(db, member.id, range)),
  })

  app.delete('/notices/:id', {
    config,
    schema: { summary: 'Dismiss one', params: IdParams, response: { 204: NoContent } },
    handler: ({ db, member, params }) => removeNotice(db, member.id, params.id),
  })
}) satisfies Routes
