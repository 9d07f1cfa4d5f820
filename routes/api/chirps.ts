import type { FastifyRequest } from 'fastify'
import { Type } from 'typebox'
import { listChirps } from '../../db/chirp-lists.js'
import { removeChirp } from '../../db/chirps.js'
import { censor, isBlank, isTooLong } from '../../model/chirp-text.js'
import { Chirp, Chirps, ChirpsQuery, NewChirp } from '../../model/chirps.js'
import { IdParams, NoContent, type Range } from '../../model/common.js'
import { digest } from '../../plugins/auth/secrets.js'
import { withEtag } from '../../plugins/etags.js'
import { badRequest, forbidden, found, HttpError, notFound } from '../../plugins/http-error.js'
import { download, jsonArray, page } from '../../plugins/paging.js'
import type { Routes } from '../../plugins/routing.js'

const PostHeaders = Type.Object({
  'idempotency-key': Type.Optional(
    Type.String({ maxLength: 255, description: 'For 24 hours, a repeat returns the first chirp' }),
  ),
})

const REFUSALS = {
  'key-reused': new HttpError(
    422,
    'idempotency_key_reused',
    'That Idempotency-Key came with another chirp',
  ),
  'no-parent': notFound('The chirp to reply to was'),
}
const postedAndDeleted = new HttpError(
  410,
  'chirp_deleted',
  'That chirp was posted, and has since been deleted',
)

const listWorkload = ({ query }: FastifyRequest): string =>
  (query as ChirpsQuery).limit === undefined ? 'bulk' : 'database'

const routes: Routes = async (app) => {
  const { chirpReads, authorPages, chirpPosts } = app.database
  const censored = new Set(
    app.config.censoredWords.map((word) => word.normalize('NFC').toLowerCase()),
  )

  app.post(
    '/chirps',
    {
      config: { access: 'member', workload: 'database' },
      schema: {
        summary: 'Post a chirp or a reply',
        headers: PostHeaders,
        body: NewChirp,
        response: { 201: Chirp },
      },
    },
    async ({ body, headers, member, deadline }, reply) => {
      const text = body.body.normalize('NFC')
      if (isTooLong(text, app.config.maxChirpLength))
        throw badRequest('Chirp is too long', 'chirp_too_long')
      if (isBlank(text)) throw badRequest('Chirp is blank', 'chirp_blank')

      const key = headers['idempotency-key']
      const once = key ? { key, hash: digest(`${body.reply_to_id ?? ''}:${text}`) } : undefined
      const draft = {
        authorId: member.id,
        body: censor(text, censored),
        replyToId: body.reply_to_id,
        once,
      }
      const posting = await chirpPosts.add(draft, deadline)
      reply.code(201)
      if (posting.outcome === 'posted') return posting.chirp
      if (posting.outcome !== 'repeat') throw REFUSALS[posting.outcome]

      const first = await chirpReads.add({ id: posting.chirpId, viewerId: member.id }, deadline)
      if (!first) throw postedAndDeleted
      return first
    },
  )

  app.get(
    '/chirps',
    {
      config: { access: 'anyone', workload: listWorkload },
      schema: {
        summary: 'List chirps, oldest first: a page with `limit`, and all of them without',
        querystring: ChirpsQuery,
        response: { 200: Chirps },
      },
      onSend: withEtag,
    },
    (request, reply) => {
      const { query, viewerId, deadline } = request
      const load = (range: Range) =>
        query.author_id === undefined
          ? listChirps(request.db, viewerId, range)
          : authorPages.add({ viewerId, authorId: query.author_id, range }, deadline)
      return query.limit === undefined
        ? download(reply, jsonArray(query, load))
        : page(reply, 'asc', load)
    },
  )

  app.get(
    '/chirps/:id',
    {
      config: { access: 'anyone', workload: 'database' },
      schema: { summary: 'Get a chirp', params: IdParams, response: { 200: Chirp } },
      onSend: withEtag,
    },
    async ({ params, viewerId, deadline }) =>
      found('Chirp', await chirpReads.add({ id: params.id, viewerId }, deadline)),
  )

  app.delete(
    '/chirps/:id',
    {
      config: { access: 'member', workload: 'database' },
      schema: { summary: 'Delete a chirp', params: IdParams, response: { 204: NoContent } },
    },
    async ({ db, params, member }, reply) => {
      const outcome = await removeChirp(db, params.id, member.id)
      if (outcome === 'missing') throw notFound('Chirp')
      if (outcome === 'not-author') throw forbidden('Only its author can delete a chirp')
      return reply.code(204).send(null)
    },
  )
}

export default routes
