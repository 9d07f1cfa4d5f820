import type { FastifyReply } from 'fastify'
import { Type } from 'typebox'
import { listImages } from '../../db/queries/media/images.js'
import { pageFields } from '../../model/common.js'
import { Image, NewImage } from '../../model/images.js'
import { addToGallery } from '../../plugins/features/media/gallery.js'
import { page } from '../../plugins/http/replies/paging.js'
import type { Routes } from '../../plugins/http/routing/index.js'

const indent = Type.Optional(
  Type.Integer({ minimum: 0, maximum: 8, description: 'Spaces to indent by' }),
)

/** Indents what the response schema lets through. */
function indentBy(reply: FastifyReply, spaces = 0): void {
  const serialize = reply.getSerializationFunction('200')
  if (spaces === 0 || !serialize) return
  reply.type('application/json; charset=utf-8')
  reply.serializer((data: Record<string, unknown>) =>
    JSON.stringify(JSON.parse(serialize(data)), null, spaces),
  )
}

export default (async (app) => {
  app.get('/images.json', {
    config: { access: 'anyone', workload: 'database' },
    schema: {
      summary: 'The gallery, oldest first',
      querystring: Type.Object({ indent, ...pageFields }),
      response: { 200: Type.Array(Image) },
    },
    handler: async ({ db, viewer, query }, reply) => {
      const images = await page(reply, 'asc', (range) => listImages(db, viewer, range))
      indentBy(reply, query.indent)
      return images.map((image) => ({ ...image, mine: image.poster_id === viewer.id || undefined }))
    },
  })

  app.post('/images.json', {
    config: { access: 'member-or-operator', workload: 'database' },
    schema: {
      summary: 'Add an image to the gallery; the server never fetches it',
      querystring: Type.Object({ indent }),
      body: NewImage,
      response: { 200: Image },
    },
    handler: async (request, reply) => {
      const image = await addToGallery(request, request.body, request.viewer.id)
      indentBy(reply, request.query.indent)
      return image
    },
  })
}) satisfies Routes
