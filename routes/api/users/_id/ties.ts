import { Type } from 'typebox'
import { listProfiles, setTie } from '../../../../db/profiles.js'
import { findAccount } from '../../../../db/users.js'
import { IdParams, NoContent, PageQuery } from '../../../../model/common.js'
import { Profile } from '../../../../model/users.js'
import { badRequest, conflict, found, notFound } from '../../../../plugins/http-error.js'
import { page } from '../../../../plugins/paging.js'
import type { Routes } from '../../../../plugins/routing.js'

const CHANGES = [
  ['put', 'follow', 'Follow a member'],
  ['delete', 'follow', 'Stop following a member'],
  ['put', 'mute', 'Hide a member from one’s own lists'],
  ['delete', 'mute', 'Stop hiding a member'],
] as const

const LISTS = [
  ['followers', 'Who follows a member'],
  ['following', 'Whom a member follows'],
] as const

const routes: Routes = async (app) => {
  for (const [method, tie, summary] of CHANGES) {
    app[method](
      `/${tie}`,
      {
        config: { access: 'member', workload: 'database' },
        schema: { summary, params: IdParams, response: { 204: NoContent } },
      },
      async ({ db, member, params }, reply) => {
        const tied = method === 'put'
        if (tied && params.id === member.id) throw badRequest(`You cannot ${tie} yourself`)
        const outcome = await setTie(db, tie, { user_id: member.id, target_id: params.id }, tied)
        if (outcome === 'missing') throw notFound('User')
        if (outcome === 'too-many')
          throw conflict(`You cannot ${tie} any more accounts`, 'too_many')
        return reply.code(204).send(null)
      },
    )
  }

  for (const [list, summary] of LISTS) {
    app.get(
      `/${list}`,
      {
        config: { access: 'anyone', workload: 'database' },
        schema: {
          summary,
          params: IdParams,
          querystring: PageQuery,
          response: { 200: Type.Array(Profile) },
        },
      },
      async ({ db, viewerId, params }, reply) => {
        found('User', await findAccount(db, params.id))
        return page(reply, 'desc', (range) => listProfiles(db, viewerId, range, list, params.id))
      },
    )
  }
}

export default routes
