// The routes that groups and conversations have alike.
import { listChirpsIn } from '../../../db/queries/audiences/chirps.js'
import { markAudienceRead } from '../../../db/queries/audiences/read-marks.js'
import { ReadUpTo } from '../../../model/audiences.js'
import { Chirps } from '../../../model/chirps.js'
import { IdParams, NoContent, PageQuery } from '../../../model/common.js'
import { requireInConversation } from '../../features/audiences/conversations.js'
import { requireGroup } from '../../features/audiences/groups.js'
import { withEtag } from '../replies/etags.js'
import { page } from '../replies/paging.js'
import type { Routes } from '../routing/index.js'
import { optionalBody } from '../routing/optional-body.js'

const REQUIRE = { group: requireGroup, conversation: requireInConversation }
const config = { access: 'member', workload: 'database' } as const

export function chirpsRoute(noun: keyof typeof REQUIRE): Routes {
  return async (app) => {
    app.get('/chirps', {
      config,
      schema: {
        summary: `The chirps in a ${noun}`,
        params: IdParams,
        querystring: PageQuery,
        response: { 200: Chirps },
      },
      onSend: withEtag,
      handler: async ({ db, viewer, params: { id } }, reply) => {
        await REQUIRE[noun](db, viewer, id)
        return page(reply, 'desc', (range) => listChirpsIn(db, viewer, range, { audienceId: id }))
      },
    })
  }
}

export function readRoute(noun: keyof typeof REQUIRE): Routes {
  return async (app) => {
    app.post('/read', {
      config,
      schema: {
        summary: `Mark a ${noun} as read`,
        params: IdParams,
        body: ReadUpTo,
        response: { 204: NoContent },
      },
      preValidation: optionalBody,
      handler: async ({ db, viewer, params: { id }, body }) => {
        await REQUIRE[noun](db, viewer, id)
        await markAudienceRead(db, viewer, id, body.up_to_id)
      },
    })
  }
}
