import { Type } from 'typebox'
import { findOwnMedia } from '../../../db/queries/media/media.js'
import { MAX_ALT_TEXT_LENGTH } from '../../../model/bounds.js'
import { IdParams, TextUpTo } from '../../../model/common.js'
import { AvatarUpload } from '../../../model/media.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import { Attachment } from '../../../plugins/mastodon/entities.js'
import { cannot, nest } from '../../../plugins/mastodon/parameters.js'
import { toAttachment } from '../../../plugins/mastodon/statuses.js'
import type { Context } from '../../../plugins/operations/context.js'
import { operation } from '../../../plugins/operations/operation.js'
import { describePicture, uploadPicture } from '../media.js'

export const Description = Type.Optional(TextUpTo(MAX_ALT_TEXT_LENGTH))

const show = async ({ db, viewer, origins }: Context, id: number): Promise<Attachment> =>
  toAttachment(found('Picture not found', await findOwnMedia(db, viewer, id)), origins)

export const uploadAttachment = operation({
  method: 'POST',
  summary: 'Upload a picture or a video',
  access: 'member',
  grant: 'write:media',
  upload: { file: 'file', toBody: nest },
  takesVideo: true,
  body: Type.Object({ ...AvatarUpload.properties, description: Description }),
  reply: Attachment,
  async run(context, { description }) {
    const { upload, origins } = context
    if (!upload) throw cannot('Send multipart/form-data, with the upload as `file`')
    return toAttachment(await context.call(uploadPicture, { alt_text: description }), origins)
  },
})

export const getAttachment = operation({
  method: 'GET',
  summary: 'One’s own picture',
  access: 'member',
  grant: 'write:media',
  params: IdParams,
  reply: Attachment,
  run: (context, { id }) => show(context, id),
})

export const describeAttachment = operation({
  method: 'PUT',
  summary: 'Describe one’s picture',
  access: 'member',
  grant: 'write:media',
  params: IdParams,
  body: Type.Object({ description: Description }),
  reply: Attachment,
  async run(context, { id, description }) {
    if (description !== undefined)
      await context.call(describePicture, { id, alt_text: description })
    return show(context, id)
  },
})
