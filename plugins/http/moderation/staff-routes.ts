// What both the operator and moderators can do. Each has these under a path of their own, since a
// browser sends the operator's password only under /admin.
import type { FastifyInstance } from 'fastify'
import { Type, type Static } from 'typebox'
import { findEvidence } from '../../../db/queries/moderation/evidence.js'
import { listCases } from '../../../db/queries/moderation/cases.js'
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
import { addToggle } from '../routing/toggle.js'

type Who = 'operator' | 'moderator'
type WithId = { Params: Static<typeof IdParams> }

const configFor = (access: Who) => ({ access, workload: 'database' }) as const

export function addRemoval(
  app: FastifyInstance,
  who: Who,
  url: string,
  summary: string,
  remove: (staff: Staff, id: number) => Promise<void>,
): void {
  const schema = { summary, params: IdParams, response: { 204: NoContent } }
  app.delete<WithId>(url, { config: configFor(who), schema }, async (request, reply) => {
    await remove(request, request.params.id)
    return reply.code(204).send(null)
  })
}

export function addContentRemoval(app: FastifyInstance, who: Who, kind: 'chirp' | 'image'): void {
  addRemoval(
    app,
    who,
    `/${kind}s/:id`,
    `Remove a member’s ${kind}, and resolve its reports`,
    (staff, id) => removeContent(staff, kind, id),
  )
}

export function addAvatarRemoval(app: FastifyInstance, who: Who): void {
  addRemoval(app, who, '/avatar', 'Remove a member’s avatar', removeMembersAvatar)
}

export function addSuspension(app: FastifyInstance, who: Who): void {
  app.put<WithId & { Body: Suspension }>(
    '/suspension',
    {
      config: configFor(who),
      schema: {
        summary: 'Suspend a member',
        params: IdParams,
        body: Suspension,
        response: { 204: NoContent },
      },
      // Every field is optional, so the body is too.
      preValidation: async (request) => void (request.body ??= {}),
    },
    async (request, reply) => {
      await suspend(request, request.params.id, true, request.body.hide)
      return reply.code(204).send(null)
    },
  )
  addRemoval(app, who, '/suspension', 'Restore a member, and what they posted', (staff, id) =>
    suspend(staff, id, false),
  )
}

export function addAnnouncement(app: FastifyInstance, who: Who): void {
  addToggle(
    app,
    '/announcement/:id',
    { summaries: ['Pin a chirp for everyone', 'Unpin it'], access: who },
    announce,
  )
}

export function addVerdict(app: FastifyInstance, who: Who): void {
  app.put<WithId & { Body: { status: ReportStatus } }>(
    '/reports/:id',
    {
      config: configFor(who),
      schema: {
        summary: 'Resolve, dismiss or reopen a report, and the others of the same thing',
        params: IdParams,
        body: Type.Object({ status: ReportStatus }),
        response: { 204: NoContent },
      },
    },
    async (request, reply) => {
      await judge(request, request.params.id, request.body.status)
      return reply.code(204).send(null)
    },
  )
}

export function addCases(app: FastifyInstance, who: Who): void {
  app.get<{ Querystring: ReportsQuery }>(
    '/cases',
    {
      config: configFor(who),
      schema: {
        summary: 'Reports, gathered by the thing reported; the open ones by default',
        querystring: ReportsQuery,
        response: { 200: Type.Array(Case) },
      },
    },
    async ({ db, viewer, query: { status = 'open' } }, reply) => {
      const cases = await page(reply, 'desc', (range) => listCases(db, viewer, range, status))
      for (const picture of cases.flatMap((it) => it.reports).flatMap((it) => it.media))
        picture.url = picture.preview_url = `${app.prefix}/evidence/${picture.id}`
      return cases
    },
  )
}

export function addEvidence(app: FastifyInstance, who: Who): void {
  const file = { schema: Type.String({ format: 'binary' }) }
  app.get<WithId>(
    '/evidence/:id',
    {
      config: configFor(who),
      schema: {
        summary: 'A reported picture, even if it has since been deleted, or a hidden member’s',
        params: IdParams,
        response: {
          200: { description: 'The picture', content: { 'image/jpeg': file, 'image/webp': file } },
        },
      },
    },
    async ({ db, viewer, params }, reply) => {
      const { path, content } = found('Picture', await findEvidence(db, viewer, params.id))
      reply.type(contentTypeOf(path)).header('cache-control', 'no-store')
      return content
    },
  )
}
