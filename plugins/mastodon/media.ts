import type { FastifyInstance } from 'fastify'
import { Type } from 'typebox'
import { MAX_ALT_TEXT_LENGTH } from '../../model/bounds.js'
import { AvatarUpload } from '../../model/media.js'
import uploads, { UPLOAD } from '../http/media/uploads.js'
import { originsOf } from '../http/requests/origins.js'
import { Attachment } from './entities.js'
import { nest } from './parameters.js'
import { cannot } from './routes.js'
import { toAttachment } from './statuses.js'

export const Description = Type.Optional(Type.String({ maxLength: MAX_ALT_TEXT_LENGTH }))

/** Both versions of the API answer once the picture is ready. It is a plugin, so that its way of reading forms stays its own. */
export async function mediaUpload(app: FastifyInstance): Promise<void> {
  await app.register(uploads)
  app.post<{ Body: { description?: string } }>('/media', {
    config: { ...UPLOAD, grant: 'write:media', form: { file: 'file', toBody: nest } },
    schema: {
      summary: 'Upload a picture',
      consumes: ['multipart/form-data'],
      body: Type.Object({ ...AvatarUpload.properties, description: Description }),
      response: { 200: Attachment },
    },
    handler: async (request) => {
      if (!request.upload) throw cannot('Send multipart/form-data, with the picture as `file`')
      const origins = originsOf(request)
      return toAttachment(
        await app.pictures.upload(request, request.upload, request.body.description),
        origins,
      )
    },
  })
}
