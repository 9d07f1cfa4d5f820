import { findShownAccount } from '../../../db/queries/accounts/users.js'
import { findChirp } from '../../../db/queries/chirps/reading.js'
import { listProfiles } from '../../../db/queries/people/profiles.js'
import { IdParams, PageQuery } from '../../../model/common.js'
import { Profiles } from '../../../model/users.js'
import { notFound } from '../errors/http-error.js'
import { page } from '../replies/paging.js'
import type { Routes } from '../routing/index.js'

const OWNERS = { User: findShownAccount, Chirp: findChirp }

interface PeopleList {
  summary: string
  list: Parameters<typeof listProfiles>[3]
  /** What the `:id` in the path names. Without it, the list is the caller's own. */
  of?: keyof typeof OWNERS
}

/** A route that gives a page of profiles. */
export function peopleRoute(url: string, { summary, list, of }: PeopleList): Routes {
  return async (app) => {
    app.get<{ Params: { id: number } }>(url, {
      config: { access: of ? 'anyone' : 'member', workload: 'database' },
      schema: {
        summary,
        ...(of && { params: IdParams }),
        querystring: PageQuery,
        response: { 200: Profiles },
      },
      handler: async ({ db, viewer, member, params }, reply) => {
        if (of && !(await OWNERS[of](db, viewer, params.id))) throw notFound(of)
        const ownerId = of ? params.id : member.id
        return page(reply, 'desc', (range) => listProfiles(db, viewer, range, list, ownerId))
      },
    })
  }
}
