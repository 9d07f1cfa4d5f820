import { removeImage } from '../../db/queries/media/images.js'
import { IdParams } from '../../model/common.js'
import { denied, missing } from '../../plugins/http/errors/http-error.js'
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
    const outcome = await removeImage(db, id, viewer.id)
    if (outcome === 'missing') throw missing('Image not found')
    if (outcome === 'not-poster')
      throw denied('Only its poster or the operator can remove an image')
  },
})
