import type { FastifyReply } from 'fastify'
import { Type } from 'typebox'
import { addImage, listImages, removeImage } from '../../db/images.js'
import { MAX_URL_LENGTH } from '../../model/bounds.js'
import { IdParams, NoContent, pageFields } from '../../model/common.js'
import { Image, NewImage } from '../../model/images.js'
import { badRequest, forbidden, notFound } from '../../plugins/http-error.js'
import { required } from '../../plugins/input.js'
import { page } from '../../plugins/paging.js'
import type { Routes } from '../../plugins/routing.js'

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

function webAddress(text: string): string {
  const url = URL.parse(text)
  if (!url || !/^https?:\/\//i.test(text.trim()) || url.href.length > MAX_URL_LENGTH) {
    throw badRequest('url must be an http or https address', 'invalid_url')
  }
  if (url.username || url.password)
    throw badRequest('url must not hold a name or password', 'invalid_url')
  return url.href
}

const routes: Routes = async (app) => {
  app.get(
    '/images.json',
    {
      config: { access: 'anyone', workload: 'database' },
      schema: {
        summary: 'The gallery, oldest first',
        querystring: Type.Object({ indent, ...pageFields }),
        response: { 200: Type.Array(Image) },
      },
    },
    async ({ db, viewerId, query }, reply) => {
      const images = await page(reply, 'asc', (range) => listImages(db, range))
      indentBy(reply, query.indent)
      return images.map((image) => ({ ...image, mine: image.poster_id === viewerId || undefined }))
    },
  )

  app.post(
    '/images.json',
    {
      config: { access: 'member-or-operator', workload: 'database' },
      schema: {
        summary: 'Add an image to the gallery; the server never fetches it',
        querystring: Type.Object({ indent }),
        body: NewImage,
        response: { 200: Image },
      },
    },
    async ({ db, viewerId, query, body }, reply) => {
      const image = await addImage(db, {
        poster_id: viewerId || null,
        title: required('title', body.title),
        alt_text: required('alt_text', body.alt_text),
        url: webAddress(body.url),
      })
      indentBy(reply, query.indent)
      return image
    },
  )

  app.delete(
    '/images/:id',
    {
      config: { access: 'member-or-operator', workload: 'database' },
      schema: { summary: 'Remove an image', params: IdParams, response: { 204: NoContent } },
    },
    async ({ db, viewerId, params }, reply) => {
      const outcome = await removeImage(db, params.id, viewerId || undefined)
      if (outcome === 'missing') throw notFound('Image')
      if (outcome === 'not-poster')
        throw forbidden('Only its poster or the operator can remove an image')
      return reply.code(204).send(null)
    },
  )
}

export default routes
