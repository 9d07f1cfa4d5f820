// What both the operator and moderators can do. Each has these under a path of their own, since a
// browser sends the operator's password only under /admin.
import { Type, type Static, type TObject } from 'typebox'
import { listAnnouncements } from '../../../db/queries/moderation/announcements.js'
import { listCases } from '../../../db/queries/moderation/cases.js'
import { findEvidence } from '../../../db/queries/moderation/evidence.js'
import { IdParams, NoContent } from '../../../model/common.js'
import { contentTypeOf } from '../../../model/media.js'
import {
  Announcement,
  Announcing,
  Case,
  Removal,
  ReportsQuery,
  ReportStatus,
  Suspension,
} from '../../../model/moderation.js'
import { announce, unannounce } from '../../features/moderation/announcements.js'
import {
  judge,
  lockThread,
  removeContent,
  removeMembersAvatar,
  type Moderator,
} from '../../features/moderation/moderation.js'
import { suspend } from '../../features/moderation/suspensions.js'
import { found } from '../errors/http-error.js'
import { page } from '../replies/paging.js'
import type { Routes } from '../routing/index.js'
import { optionalBody } from '../routing/optional-body.js'
import { toggleRoutes } from '../routing/toggle.js'

type Who = 'operator' | 'moderator'
type WithId = { Params: Static<typeof IdParams> }

const configFor = (access: Who) => ({ access, workload: 'database' }) as const

export function removalRoute(
  who: Who,
  url: string,
  summary: string,
  remove: (staff: Moderator, id: number) => Promise<void>,
): Routes {
  return async (app) => {
    app.delete<WithId>(url, {
      config: configFor(who),
      schema: { summary, params: IdParams, response: { 204: NoContent } },
      handler: (request) => remove(request, request.params.id),
    })
  }
}

function withTerms<Terms extends TObject>(
  who: Who,
  [method, url]: ['put' | 'delete', string],
  { summary, body }: { summary: string; body: Terms },
  act: (staff: Moderator, id: number, terms: Static<Terms>) => Promise<void>,
): Routes {
  return async (app) => {
    app[method]<WithId & { Body: object }>(url, {
      config: configFor(who),
      schema: { summary, params: IdParams, body, response: { 204: NoContent } },
      preValidation: optionalBody,
      handler: (request) => act(request, request.params.id, request.body as Static<Terms>),
    })
  }
}

export function contentRemovalRoute(who: Who, kind: 'chirp' | 'image'): Routes {
  const summary = `Remove a member’s ${kind}, tell them, and resolve its reports`
  return withTerms(
    who,
    ['delete', `/${kind}s/:id`],
    { summary, body: Removal },
    (staff, id, terms) => removeContent(staff, kind, id, terms),
  )
}

export function avatarRemovalRoute(who: Who): Routes {
  const schema = { summary: 'Remove a member’s avatar, and tell them', body: Removal }
  return withTerms(who, ['delete', '/avatar'], schema, removeMembersAvatar)
}

export function suspensionRoutes(who: Who): Routes {
  const schema = { summary: 'Suspend a member, and tell them', body: Suspension }
  return async (app) => {
    await app.register(withTerms(who, ['put', '/suspension'], schema, suspend))
    await app.register(
      removalRoute(who, '/suspension', 'Restore a member, and what they posted', suspend),
    )
  }
}

export function announcementRoutes(who: Who): Routes {
  const schema = { summary: 'Pin a chirp for everyone, and notify them', body: Announcing }
  return async (app) => {
    await app.register(withTerms(who, ['put', '/announcement/:id'], schema, announce))
    await app.register(removalRoute(who, '/announcement/:id', 'Unpin it', unannounce))
  }
}

export function lockRoutes(who: Who): Routes {
  return toggleRoutes(
    '/lock',
    { summaries: ['Let only moderators reply in a chirp’s thread', 'Unlock it'], access: who },
    lockThread,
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

export function announcementsRoute(access: 'operator' | 'anyone'): Routes {
  return async (app) => {
    app.get('/announcements', {
      config: { access, workload: 'database' },
      schema: {
        summary: 'The announcements that stand, newest first',
        response: { 200: Type.Array(Announcement) },
      },
      handler: ({ db, viewer }) => listAnnouncements(db, viewer),
    })
  }
}
