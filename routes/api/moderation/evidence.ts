import { Readable } from 'node:stream'
import { Type } from 'typebox'
import { findEvidence } from '../../../db/queries/moderation/evidence.js'
import { IdParams } from '../../../model/common.js'
import { contentTypeOf } from '../../../model/media.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import { contentOfType, httpOperation } from '../../../plugins/operations/operation.js'

export const getEvidence = httpOperation({
  method: 'GET',
  summary: 'A reported picture or video, even if it has since been deleted, or a hidden member’s',
  access: 'moderator',
  params: IdParams,
  query: Type.Object({ still: Type.Optional(Type.Boolean({ description: 'Of a video' })) }),
  reply: contentOfType(
    'The file, or only the still of a video that there was no room to keep',
    'image/jpeg',
    'image/webp',
    'video/mp4',
    'video/webm',
  ),
  noStore: true,
  async serve({ db, viewer, params, query }, reply) {
    const read = (piece: number) => findEvidence(db, viewer, params.id, piece)
    const video = !query.still && (await read(1))
    const { path, content } = video || found('Picture not found', await read(0))
    async function* pieces(): AsyncGenerator<Buffer> {
      yield content
      for (let at = 2, piece; (piece = await read(at)); at++) yield piece.content
    }
    reply.type(contentTypeOf(path))
    return video ? Readable.from(pieces(), { objectMode: false }) : content
  },
})
