import type { FastifyRequest } from 'fastify'
import { Type } from 'typebox'
import { findOwnMedia } from '../../../db/queries/media/media.js'
import { IdParams } from '../../../model/common.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import { originsOf } from '../../../plugins/http/requests/origins.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { Attachment } from '../../../plugins/mastodon/entities.js'
import { Description, mediaUpload } from '../../../plugins/mastodon/media.js'
import { forMember } from '../../../plugins/mastodon/routes.js'
import { toAttachment } from '../../../plugins/mastodon/statuses.js'

async function show(request: FastifyRequest, id: number): Promise<Attachment> {
  const media = found('Picture', await findOwnMedia(request.db, request.viewer, id))
  return toAttachment(media, originsOf(request))
}

export default (async (app) => {
  await app.register(mediaUpload)

  app.get('/media/:id', {
    config: forMember('write:media'),
    schema: { summary: 'One’s own picture', params: IdParams, response: { 200: Attachment } },
    handler: (request) => show(request, request.params.id),
  })

  app.put('/media/:id', {
    config: forMember('write:media'),
    schema: {
      summary: 'Describe one’s picture',
      params: IdParams,
      body: Type.Object({ description: Description }),
      response: { 200: Attachment },
    },
    handler: async (request) => {
      const { params, body } = request
      if (body.description !== undefined)
        await app.pictures.describe(request, params.id, body.description)
      return show(request, params.id)
    },
  })
}) satisfies Routes
