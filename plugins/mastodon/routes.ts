// What the routes of Mastodon's API have in common.
import type { FastifyContextConfig, FastifyRequest } from 'fastify'
import { Type, type TProperties } from 'typebox'
import { findShownAccount } from '../../db/queries/accounts/users.js'
import type { List } from '../../db/queries/chirps/reading.js'
import { listProfiles } from '../../db/queries/people/profiles.js'
import type { Relationship as Verb } from '../../db/queries/people/relationships.js'
import { IdParams } from '../../model/common.js'
import type { Grant } from '../../model/scopes.js'
import type { Action } from '../features/actions.js'
import { relate } from '../features/people/relationships.js'
import { Refused } from '../features/refused.js'
import { found } from '../http/errors/http-error.js'
import type { Routes } from '../http/routing/index.js'
import { showAccounts, showRelationships } from './accounts.js'
import { Accounts, Relationship, Status, Statuses } from './entities.js'
import { page, PageQuery } from './paging.js'
import { findStatus, showStatus, showStatuses } from './statuses.js'

type WithId = { Params: { id: number }; Body: Record<string, unknown> }

export const cannot = (reason: string): Refused =>
  new Refused('unprocessable', 'unsupported', reason)

export const forMember = (grant: Grant | 'none', sameAs?: Action): FastifyContextConfig => ({
  access: 'member',
  workload: 'database',
  grant,
  sameAs,
})
export const forAnyone = (grant: Grant | 'none', sameAs?: Action): FastifyContextConfig => ({
  ...forMember(grant, sameAs),
  access: 'anyone',
})
/** Open even on a members-only site. */
export const WAY_IN: FastifyContextConfig = { ...forAnyone('none'), public: true }

export const Switch = Type.Optional(Type.Boolean())

interface Toggle {
  summary: string
  grant: Grant
  /** The parameters that turning it on takes, and a check of them. */
  options?: TProperties
  check?: (options: Record<string, unknown>) => void
}

/** `/name` and `/unname`. */
function toggleRoutes(
  name: string,
  { summary, grant, options, check }: Toggle,
  response: object,
  set: (request: FastifyRequest, id: number, on: boolean) => Promise<object>,
): Routes {
  return async (app) => {
    for (const on of [true, false]) {
      app.post<WithId>(on ? `/${name}` : `/un${name}`, {
        config: forMember(grant),
        schema: {
          summary: on ? summary : `Undo: ${summary.toLowerCase()}`,
          params: IdParams,
          ...(on && options && { body: Type.Object(options) }),
          response: { 200: response },
        },
        handler: async (request) => {
          if (on) check?.(request.body)
          return set(request, request.params.id, on)
        },
      })
    }
  }
}

/** `set` may give the id of the status to answer with, if that is not the chirp. */
export function statusToggleRoutes(
  name: string,
  toggle: Toggle,
  set: (request: FastifyRequest, chirpId: number, on: boolean) => Promise<number | void>,
): Routes {
  return toggleRoutes(name, toggle, Status, async (request, id, on) => {
    const chirp = await findStatus(request, id)
    return showStatus(request, (await set(request, chirp.id, on)) ?? chirp.id)
  })
}

export function relationshipRoutes(verb: Verb, toggle: Omit<Toggle, 'grant'>): Routes {
  return toggleRoutes(
    verb,
    { ...toggle, grant: `write:${verb}s` },
    Relationship,
    async (request, id, on) => {
      await relate(request, verb, id, on)
      return found('Account', (await showRelationships(request, [id]))[0])
    },
  )
}

const OWNERS = {
  account: async (request: FastifyRequest, id: number) =>
    found('Account', await findShownAccount(request.db, request.viewer, id)).id,
  status: async (request: FastifyRequest, id: number) => (await findStatus(request, id)).id,
}

interface AccountList {
  summary: string
  config: FastifyContextConfig
  list: Parameters<typeof listProfiles>[3]
  /** What the `:id` in the path names. Without it, the list is the caller's own. */
  of?: keyof typeof OWNERS
}

export function accountListRoute(url: string, { summary, config, list, of }: AccountList): Routes {
  return async (app) => {
    app.get<WithId>(url, {
      config,
      schema: {
        summary,
        ...(of && { params: IdParams }),
        querystring: PageQuery,
        response: { 200: Accounts },
      },
      handler: async (request, reply) => {
        const { db, viewer, params } = request
        const ownerId = of ? await OWNERS[of](request, params.id) : request.member.id
        return showAccounts(
          request,
          await page(reply, 40, (range) => listProfiles(db, viewer, range, list, ownerId)),
        )
      },
    })
  }
}

/** A route that gives a page of the caller's own. */
export function statusListRoute(
  url: string,
  { summary, config }: Pick<AccountList, 'summary' | 'config'>,
  list: List,
): Routes {
  return async (app) => {
    app.get(url, {
      config,
      schema: { summary, querystring: PageQuery, response: { 200: Statuses } },
      handler: async (request, reply) =>
        showStatuses(
          request,
          await page(reply, 20, (range) => list(request.db, request.viewer, range)),
        ),
    })
  }
}
