// What both the operator and moderators can do. Each has these under a path of their own, since a
// browser sends the operator's password only under /admin.
import { Type, type Static } from 'typebox'
import { listCases } from '../../../db/queries/moderation/cases.js'
import { findEvidence } from '../../../db/queries/moderation/evidence.js'
import { IdParams, NoContent } from '../../../model/common.js'
import { contentTypeOf } from '../../../model/media.js'
import { Case, ReportsQuery, ReportStatus, Suspension } from '../../../model/moderation.js'
import {
  announce,
  judge,
  removeContent,
  removeMembersAvatar,
  suspend,
  type Staff,
} from '../../features/moderation/moderation.js'
import { found } from '../errors/http-error.js'
import { page } from '../replies/paging.js'
import type { Routes } from '../routing/index.js'
import { toggleRoutes } from '../routing/toggle.js'

type Who = 'operator' | 'moderator'
type WithId = { Params: Static<typeof IdParams> }

const configFor = (access: Who) => ({ access, workload: 'database' }) as const

export function removalRoute(
  who: Who,
  url: string,
  summary: string,
  remove: (staff: Staff, id: number) => Promise<void>,
): Routes {
  return async (app) => {
    app.delete<WithId>(url, {
      config: configFor(who),
      schema: { summary, params: IdParams, response: { 204: NoContent } },
      handler: (request) => remove(request, request.params.id),
    })
  }
}

export function contentRemovalRoute(who: Who, kind: 'chirp' | 'image'): Routes {
  return removalRoute(
    who,
    `/${kind}s/:id`,
    `Remove a member’s ${kind}, and resolve its reports`,
    (staff, id) => removeContent(staff, kind, id),
  )
}

export function avatarRemovalRoute(who: Who): Routes {
  return removalRoute(who, '/avatar', 'Remove a member’s avatar', removeMembersAvatar)
}

export function suspensionRoutes(who: Who): Routes {
  return async (app) => {
    app.put<WithId & { Body: Suspension }>('/suspension', {
      config: configFor(who),
      schema: {
        summary: 'Suspend a member',
        params: IdParams,
        body: Suspension,
        response: { 204: NoContent },
      },
      // Every field is optional, so the body is too.
      preValidation: async (request) => void (request.body ??= {}),
      handler: (request) => suspend(request, request.params.id, true, request.body.hide),
    })
    await app.register(
      removalRoute(who, '/suspension', 'Restore a member, and what they posted', (staff, id) =>
        suspend(staff, id, false),
      ),
    )
  }
}

export function announcementRoutes(who: Who): Routes {
  return toggleRoutes(
    '/announcement/:id',
    { summaries: ['Pin a chirp for everyone', 'Unpin it'], access: who },
    announce,
  )
}

export function verdictRoute(who: Who): Routes {
  return async (app) => {
    app.put<WithId & { Body: { status: ReportStatus } }>('/reports/:id', {
      config: configFor(who),
      schema: {
        summary: 'Resolve, dismiss or reopen a report, and the others of the same thing',
        params: IdParams,
        body: Type.Object({ status: ReportStatus }),
        response: { 204: NoContent },
      },
      handler: (request) => judge(request, request.params.id, request.body.status),
    })
  }
}

export function casesRoute(who: Who): Routes {
  return async (app) => {
    app.get<{ Querystring: ReportsQuery }>('/cases', {
      config: configFor(who),
      schema: {
        summary: 'Reports, gathered by the thing reported; the open ones by default',
        querystring: ReportsQuery,
        response: { 200: Type.Array(Case) },
      },
      handler: async ({ db, viewer, query: { status = 'open' } }, reply) => {
        const cases = await page(reply, 'desc', (range) => listCases(db, viewer, range, status))
        for (const picture of cases.flatMap((it) => it.reports).flatMap((it) => it.media))
          picture.url = picture.preview_url = `${app.prefix}/evidence/${picture.id}`
        return cases
      },
    })
  }
}

export function evidenceRoute(who: Who): Routes {
  return async (app) => {
    const file = { schema: Type.String({ format: 'binary' }) }
    app.get<WithId>('/evidence/:id', {
      config: configFor(who),
      schema: {
        summary: 'A reported picture, even if it has since been deleted, or a hidden member’s',
        params: IdParams,
        response: {
          200: { description: 'The picture', content: { 'image/jpeg': file, 'image/webp': file } },
        },
      },
      handler: async ({ db, viewer, params }, reply) => {
        const { path, content } = found('Picture', await findEvidence(db, viewer, params.id))
        reply.type(contentTypeOf(path)).header('cache-control', 'no-store')
        return content
      },
    })
  }
}
