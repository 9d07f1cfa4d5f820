import { findImage, removeImage } from '../../db/queries/media/images.js'
import { IdParams } from '../../model/common.js'
import { denied, found } from '../../plugins/http/errors/http-error.js'
import { operation } from '../../plugins/operations/operation.js'
import { takeDownImage } from './moderation/images.js'

export const deleteImage = operation({
  method: 'DELETE',
  summary: 'Remove an image',
  access: 'member-or-operator',
  params: IdParams,
  async run(context, { id }) {
    const { db, viewer } = context
    if (!viewer.id) return takeDownImage.run(context, { id })
    const image = found('Image not found', await findImage(db, id))
    if (image.poster_id !== viewer.id)
      throw denied('Only its poster or the operator can remove an image')
    await removeImage(db, id)
  },
})
