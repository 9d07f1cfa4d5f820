import type { FastifyReply } from 'fastify'
import { Type } from 'typebox'
import { addImage, listImages } from '../../db/queries/media/images.js'
import { MAX_URL_LENGTH } from '../../model/bounds.js'
import { pageFields } from '../../model/common.js'
import { Image, NewImage } from '../../model/images.js'
import { phrase } from '../../model/words.js'
import { invalid } from '../../plugins/http/errors/http-error.js'
import { page } from '../../plugins/http/replies/paging.js'
import { required } from '../../plugins/operations/input.js'
import { httpOperation, operation } from '../../plugins/operations/operation.js'

const indent = Type.Optional(
  Type.Integer({ minimum: 0, maximum: 8, description: 'Spaces to indent by' }),
)

/** Indents what the response schema lets through, as the query asks. */
function indented<Result>(reply: FastifyReply, result: Result): Result {
  const { indent: spaces } = reply.request.query as { indent?: number }
  const serialize = reply.getSerializationFunction('200')
  if (!spaces || !serialize) return result
  reply.type('application/json; charset=utf-8')
  reply.serializer((data: Record<string, unknown>) =>
    JSON.stringify(JSON.parse(serialize(data)), null, spaces),
  )
  return result
}

function webAddress(text: string): string {
  const url = URL.parse(text)
  if (!url || !/^https?:\/\//i.test(text.trim()) || url.href.length > MAX_URL_LENGTH)
    throw invalid('url must be an http or https address', 'invalid_url')
  if (url.username || url.password)
    throw invalid('url must not hold a name or password', 'invalid_url')
  return url.href
}

export const gallery = httpOperation({
  method: 'GET',
  summary: 'The gallery, oldest first',
  access: 'anyone',
  query: Type.Object({ indent, ...pageFields }),
  reply: Type.Array(Image),
  async serve({ db, viewer }, reply) {
    const images = await page(reply, 'asc', (range) => listImages(db, viewer, range))
    return indented(reply, images).map((it) => ({
      ...it,
      mine: it.poster_id === viewer.id || undefined,
    }))
  },
})

export const addToGallery = operation({
  method: 'POST',
  summary: 'Add an image to the gallery; the server never fetches it',
  access: 'member-or-operator',
  query: Type.Object({ indent }),
  body: NewImage,
  reply: Image,
  run: ({ db, viewer }, { title, alt_text, url }) =>
    addImage(db, {
      poster_id: viewer.id,
      title: required(phrase('title cannot be blank'), title),
      alt_text: required(phrase('alt_text cannot be blank'), alt_text),
      url: webAddress(url),
    }),
  respond: indented,
})
